"""What a strategy is, and how one run of it proceeds inside its own process.

`protocol` says what a strategy must have, and `specs` how a user names one. `attempt` calls its `select` with
a `Search`, whose `BudgetTracker` sends events, and `Outcome` folds those into the run's answer. `sharing` and
`watchdog` make that safe in threads, copies and other processes, and `arrays` checks what a strategy passes.
`exchange` brings it the answers of the runs beside it.

A new thing that strategies can do is a method of `Search` or `Walk`. A new thing that they can declare is a
field of `Declarations`. A new strategy is a plugin, and does not go here.
"""
