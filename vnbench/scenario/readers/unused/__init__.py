"""Warns of an unused column that could change the answer.

`unread` has the rule: each `Assumption` that stands in for a column is tested against the unused ones.
`defaults` and `unit_columns` state the assumptions, in the words that `subjects` lists. A new one goes in
`defaults`.
"""
