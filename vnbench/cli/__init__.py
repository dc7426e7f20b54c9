"""The `vnbench` command: it declares flags and prints results, and leaves the work to `api`.

A new command gets a file here and a line in `app`. Its docstring is its help, and it imports the heavy
packages only when it runs, so that `--help` is fast.
"""

from vnbench.cli.app import main

__all__ = ["main"]
