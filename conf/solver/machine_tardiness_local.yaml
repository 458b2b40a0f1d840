# Weighted tardiness on one machine: simulated annealing
_target_: solvers.engine.due_dates.tardiness_local.TardinessLocal
