# @package _global_
# General coupled tasks of the benchmark's sizes and categories, drawn anew: first fit, CP-SAT and auto
defaults:
  - /generator@generators.random: coupled_task_general_random
  - /solver@solvers.auto: auto
  - /solver@solvers.cpsat: coupled_task_general_cpsat
  - /solver@solvers.greedy: coupled_task_general_greedy
generators:
  random:
    replicates: 10
    grid: {jobs: [5, 10, 15, 20, 25, 40, 50, 100], category: [small, medium, large]}
limits: {time: 10}
short:
  - limits.time=0.3
  - generators.random.replicates=1
  - generators.random.grid.jobs=[5,40]
  - generators.random.grid.category=[small]
report:
  tables:
    gaps:
      title: Gaps on general coupled tasks
      rows: [jobs]
      statistics: [instances, gap, optimality_gap, proven]
      total: true
