"""The sections of `report.md`.

A section is a function `write(data: ReportData, files: ReportFiles) -> Section`, which returns an empty
`Section()` unless the folder has data for it. To add one, write it in a module here (`equal_cost` is a short
example), and list it in `_SECTIONS` in `vnbench.report.document`.

`contest_overview`, `contest_tables` and `sentences` are parts of the section `contests`.
"""
