# Weighted tardiness on one machine: simulated annealing, no proof
_target_: solvers.engine.due_dates.tardiness_local.TardinessLocal
