# Weighted late jobs on parallel machines: ruin and recreate
_target_: solvers.engine.due_dates.late_local.LateLocal
