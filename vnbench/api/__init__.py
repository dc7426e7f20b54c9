"""What the commands do, as functions for scripts and notebooks.

Each command has a module, whose function checks the arguments and calls the packages below. A new command
gets one too, a line in `vnbench/__init__.py` if it is public, and a file in `cli`.

`folders` has `merge` and `write_report`. `request` serves `compare`, and `replications` and `saa_result`
serve `saa`. `selection` reads `select=`, and `types` has the arguments' types.
"""
