# Iterative beam search over the orders of the tasks, with bounds and proofs
_target_: solvers.coupled_task_general.beam.CoupledTaskGeneralBeam
