# CP-SAT, with two intervals a job
_target_: solvers.coupled_task_general.cpsat.CoupledTaskGeneralCpSat
