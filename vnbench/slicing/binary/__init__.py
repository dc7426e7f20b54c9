"""Slicing with links of quality 0 or 1, as an exact maximum flow in whole numbers.

`network` packs the samples into bit sets, `state` holds a flow on them, `flow` makes it maximal, and `moves`
repairs it after a move. `evaluator` is what the rest of vnbench uses.
"""
