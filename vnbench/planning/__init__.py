"""Answers a planner's questions by making several runs within one time limit.

`solver` makes the runs and keeps the clock. `curve` traces satisfaction against cost. `confident` finds a
plan whose target holds on unseen demand: `unseen` supplies the samples, `candidates` makes the plans,
`validation` checks them, and `lower_limit` has the statistics.

A new question is a module with a function that takes a `Solver`. `answers` gives it its time and calls it.
"""
