"""Reads which stations a plan file lists, for `--select`. No scenario is built from such a file.

`plan_table` opens it, and `plan_file` matches its rows to stations, with `altered_ids` for the ids that a
spreadsheet has changed.
"""
