"""The evaluator: it scores a selection by slicing the leased capacity among each sample's points.

`evaluator.evaluator_for` chooses between `binary`, for links of quality 0 or 1, and `graded`, for all others.
Both meet `protocols.Evaluator`. `shares` and `lp` divide what is served among providers. `compiled`,
`kernel_cache` and `kernel_digest` are `vnbench.kernel`, which compiles the evaluators' inner loops too.
"""
