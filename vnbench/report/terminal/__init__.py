"""What the commands print: results on standard output, and progress on standard error.

A command's new output goes in a module here, and prints through `console`. Tables fit 80 columns.
"""
