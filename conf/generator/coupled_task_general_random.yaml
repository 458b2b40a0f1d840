# Coupled tasks with small, medium or large lengths and delays, as in the benchmark
_target_: generators.coupled_task_general.RandomCoupledTaskGeneral
