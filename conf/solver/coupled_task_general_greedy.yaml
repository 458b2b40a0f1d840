# First fit, by falling delay
_target_: solvers.coupled_task_general.greedy.CoupledTaskGeneralGreedy
