# Batches of equal-length jobs, or unbounded parallel ones: a forward search with Lagrangian bounds
_target_: solvers.batching.labels.Labels
