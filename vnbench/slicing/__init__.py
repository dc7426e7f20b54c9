"""The evaluator: it scores a selection by slicing the leased capacity among each sample's points.

`evaluator.evaluator_for` chooses between `binary`, for links of quality 0 or 1, and `graded`, for all others.
Both meet `protocols.Evaluator`.

    shares, lp        divide what is served among providers
    ceiling           the most that any selection can serve
    hasty, kernels    what the two evaluators' compiled functions share
    compiled          `vnbench.kernel`, which compiles them, with `kernel_cache` and `kernel_digest`
"""
