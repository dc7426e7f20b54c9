"""Turns what a user asks to compare into runs, and makes those that the result folder lacks.

The modules, in the order that a study passes through them:

- `arguments` and `studyfile` read the user's input into a `design.Study`. A new key goes in `studyschema`.
- `grids` reads the scenarios and fills in every default, and `labels` names each strategy's settings.
- `tasks` lists the runs and finds those that are already made; `reruns` reads `--rerun`.
- `registration` enters the study in the folder.
- `runner` hands the missing runs to a backend, and `recorder` scores and stores each.
- `preview` is the dry run.

A new place to make runs goes in `backends`.
"""
