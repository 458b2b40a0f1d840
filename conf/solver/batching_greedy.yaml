# Any batching instance: greedy batches and a simple bound
_target_: solvers.batching.greedy.Greedy
