"""Slicing with graded links, as a generalised assignment that is solved on the stations' prices.

Delivering one bit/s over a link of quality u takes 1 ÷ u of the station's capacity: the link's *spend*. Each
station has a *price* for its capacity, so a link *costs* price × spend, and leaving demand unserved costs
the point's weight. By LP duality a slicing is optimal when

1. every point takes its demand from its cheapest options, and
2. no station is over capacity, and one with capacity to spare is at the floor price.

`state` holds the arrays, and `steps` the changes that keep the first condition true. `auction` and then
`paths` restore the second, over the station graph of `hops`. `bounds` turns prices into upper bounds, and
`moves` repairs a slicing after a move. `interference` makes the spends depend on the selection.
`evaluator` is what the rest of vnbench uses.
"""
