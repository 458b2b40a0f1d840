# Any batching instance, by CP-SAT from a greedy schedule
_target_: solvers.batching.cpsat.CpSat
