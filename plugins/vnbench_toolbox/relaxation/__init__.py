"""The Lagrangian relaxation of any problem: a price for each point, the bound that it proves, and a core.

`links` arranges the links, `steps` has the compiled iteration, `relaxation` works out the bound, and
`pricing` runs it all within a search's budget. `districts` lifts the bound further by branching.
"""
