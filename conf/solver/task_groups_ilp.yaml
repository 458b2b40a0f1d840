# The big-M integer program of the GEMS appendix, on HiGHS or SCIP
_target_: solvers.task_groups.ilp.Ilp
