# Identical machines without precedences, any objective: a time-indexed MIP
_target_: solvers.machine.time_indexed.TimeIndexed
