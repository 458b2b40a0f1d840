# Unbounded parallel batches, any sum objective: a pseudo-polynomial dynamic program
_target_: solvers.batching.unbounded.Unbounded
