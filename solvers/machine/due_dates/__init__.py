"""The choice among the methods of `solvers.engine.due_dates`."""
