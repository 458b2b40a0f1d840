# Simulated annealing over feasible schedules, for large instances
_target_: solvers.task_groups.anneal.Anneal
