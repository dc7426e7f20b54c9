"""Builds a scenario's arrays from its checked keys and its files.

`builder` runs the steps in order, and a new step goes there:

    sources                opens the files, and chooses the frame and the pixels
    plain_metres           looks for positions that only pass for metres
    stations               reads or generates each group, and joins the groups
    station_ids, costs     make the groups' ids distinct, and bring their costs to one unit
    radio_columns          reads the columns that only some link models, or interference, use
    signals                completes the stations for their link model, and numbers their channels
    fields                 puts each provider's demand on the pixels, with `cells` and `polygons`
    points                 reads or draws demand points, and joins them into samples
    coverage, link_table   find each point's links, from ranges or from a file; `linked_files` opens those
    background             collects what a plan page says of the inputs
    sampler                keeps what it takes to draw further samples

`inputs` is what the builder is given, and a `station_set` is one group. Whatever the seed decides goes in
`draws`.
"""
