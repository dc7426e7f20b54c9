"""Presents the numbers of `vnbench.analysis`: as a report, as a plan, and on a terminal.

- `document` writes `report.md` from the parts in `sections/`, where a new section goes.
- `figures/` draws the PNG files, and is where a new figure goes.
- `ioh` exports the traces for IOHanalyzer.
- `terminal/` is what the commands print.
- `plan` writes the output of `solve --out`, from the parts in the other `plan_` modules, `validation` and
  `cost_curve`.
- `suite_wording` has what the terminal and the report both say of a suite.
- `data`, `draft`, `tables` and `wording` are what the sections share.

Arithmetic belongs in `vnbench.analysis`. Users' names pass through `vnbench.text`, so that they stay text.
"""
