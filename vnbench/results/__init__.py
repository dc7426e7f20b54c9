"""Records of runs: scoring them, storing them in a result folder, and reading them back.

`scoring` turns a run's outcome into the `Run` of `record`, and `bounds` drops the bounds that are false.
`folder` gives the layout of a result folder, `store` writes one and `reader` reads one; `instances` stores
scenarios there. `privacy` keeps paths and names out of it, and `versions` says which vnbench scored a run.
`merging` joins folders, and `reference` adds a suite's stored runs. `comparison` is what `compare` returns,
and `display` how results show at a prompt.

A new figure of a run is a field of `Run` or `Score` with a default, filled in by `scoring`. Stored names
never change, since users' folders must keep opening.
"""
