# Annealing and CP-SAT in turns; what auto takes
_target_: solvers.task_groups.hybrid.Hybrid
