"""What `lns` does where no capacity binds: compiled local search on a core of promising stations.

`problem` states the covering problem, and `rounds` picks cores and reports to the framework. `weighting`
searches where every point must be covered, and `sampling` where some may be missed. Both change a `cover`.
"""
