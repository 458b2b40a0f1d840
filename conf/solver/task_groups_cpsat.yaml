# CP-SAT with one cumulative constraint a machine type
_target_: solvers.task_groups.cpsat.CpSat
