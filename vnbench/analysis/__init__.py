"""Turns records and scenarios into numbers: ranks, intervals, tests and frontiers.

Nothing here words or draws a result; `vnbench.report` does. Start at `standings`, whose `Contest` most of the
other modules take. A new statistic goes in `statistics`, and a new question about runs in a module of its
own.

Three modules take no runs: `summary` describes a scenario, and `leased` and `service` one selection in it.
"""
