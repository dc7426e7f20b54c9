"""Finds and imports plugins' Python source, so that the text which is digested is the text which runs.

`sources` reads modules and follows their imports, and `bytecode` finds the names that a function uses.
`importer` imports from text. `scope` keeps one folder's modules apart from another's. `plugin_file` is a file
given with `--plugin`, and `export` lets a new interpreter import such a file. A new kind of place that
plugins come from goes here.
"""
