# Coupled tasks with uniform rates, optionally in groups of equal rates
_target_: generators.coupled_task.CoupledTaskRandom
