"""Pieces that two or more bundled strategies share. They are no part of vnbench's public interface.

For heuristics: `blackbox`, `genome`, `starts`, `greedy` and `neighbours`.

For `lns` and `benders`: `relaxation` prices the points and proves a bound. `kernels` and `specimen` serve to
compile their inner loops.

For the exact solvers: `master` keeps the best selection and the bound, `scaling` poses the problem in numbers
that a solver handles well, `root` solves its relaxation, and `exclusion` removes a selection that a solver
misjudged. `ceiling` has the most that some stations can serve, with or without interference.

A piece that only one strategy needs goes in that strategy's package: an edit here changes the code digest of
every strategy that imports this one.
"""
