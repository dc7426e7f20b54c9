"""A differential fuzzer for the evaluator, walks, cuts and the exact solvers.

A seed stands for one case. `instances`, `settings` and `goals` draw it, `oracle` and `exact_lp` say what is
right without any of vnbench's code, `evaluator_checks` and `solver_checks` compare, `case` joins them, and
`runner` goes through seeds. A new kind of input goes in a table of `instances`, `settings`, `goals` or
`variants`; a change to the model also goes in `oracle`.
"""
