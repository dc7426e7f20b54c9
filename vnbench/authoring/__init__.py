"""Tools for the authors of strategies: `plugin new`, `plugin check` and `strategies`.

`scaffold` writes a package from the files in `template/`, and `catalogue` describes installed strategies.
`check` holds the checks, `trials` makes their runs, and `specimens` their instances. A new check is a
function in `check`, listed in its `_CHECKS`.
"""
