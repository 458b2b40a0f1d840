# Bounded parallel batches of equal-length jobs, an ordered objective: the O(n^8) dynamic program
_target_: solvers.batching.bounded.Bounded
