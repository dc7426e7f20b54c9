"""Draws the figures of reports and plans, as PNG files.

A figure is a function `save_x(path, ...) -> bool` that draws inside `with canvas(path, width, height)`, and
returns False if it has nothing to show. To add one:

1. Write it in `plots` (final answers), `curves` (over a run's time), `sweeps`, `saa` or `maps`, or in a new
   module. Take a strategy's colour and marker from `ReportData.styles`.
2. In a section, add the block `files.figure("its-name", caption, partial(save_x, ...))`.

A plan's figures are in `plan_maps` and `cost_curve`. Maps share `map_layers`, and `map_labels` places names.
"""
