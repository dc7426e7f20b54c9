"""Makes one run of a strategy in another process, under limits, and reports what happened.

    caller          supervisor (with child and monitor); for `solve`, chain and side_by_side above it
    └ guard         ends all the processes below it, also if the caller is killed
      └ worker      holds vnbench's imports and kernels, and runs no plugin code
        └ template  one for each strategy: imports the plugin and calls `warm_up`
          └ run     a new fork each time: calls `select`

`messages` is what passes between them, and `strategy_code` and `fingerprint` say which code a run is made
with. Nothing here knows of studies, scores or result folders. A new limit on a run goes in `monitor`.
"""
