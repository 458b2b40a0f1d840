# @package _global_
# Thesis Table 14.5: the lower bounds for total tardiness, in a search without dominance rules or memory
defaults:
  - /generator@generators.chu: machine_tardiness
  - /solver@solvers.plain: machine_tardiness_search
generators:
  chu: {jobs: 20, alpha: 0.5, beta: 0.5, replicates: 10}
solvers:
  plain:
    local: false
    equal_durations: false
    sequences: false
    last_jobs: 0
    positions: false
    memory: false
    grid: {bound: [chu, lb1, lb2]}
limits: {time: 60, threads: 1}
short: [limits.time=1, generators.chu.jobs=10, generators.chu.replicates=3]
report:
  tables:
    table_14_5:
      title: The bound at the root, and the search that it leaves
      rows: [instance]
      statistics:
        - best_known
        - {of: root_bound, label: Bound}
        - {of: bound_gap, bound: root_bound, label: Gap}
        - backtracks
        - time
      total: true
