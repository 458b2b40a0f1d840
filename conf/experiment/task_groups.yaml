# @package _global_
# Laboratory task groups: time to a proof at 20 groups, and the penalty after 10 s at 500
defaults:
  - /generator@generators.small: task_groups_laboratory
  - /generator@generators.large: task_groups_laboratory
  - /solver@solvers.auto: auto
  - /solver@solvers.cpsat: task_groups_cpsat
  - /solver@solvers.ilp: task_groups_ilp
  - /solver@solvers.greedy: task_groups_greedy
generators:
  small: {groups: 20, grid: {load: [0.5, 0.7, 0.9]}, replicates: 5}
  large: {groups: 500, grid: {load: [0.5, 0.7, 0.9]}, replicates: 2}
solvers:
  ilp: {generators: [small], grid: {backend: [highs, scip]}}
limits: {time: 10}
short: ["limits.time=0.5", "generators.small.groups=5", "generators.large.groups=50", "generators.small.load=0.7", "generators.large.load=0.7", "generators.small.replicates=2", "generators.large.replicates=1"]
report:
  tables:
    proofs:
      title: Proofs, and their time
      where: {generator: small}
      solvers: [auto, cpsat, ilp]
      rows: [load]
      columns: [statistic, solver]
      statistics: [proven, time.sgm]
      total: true
    penalties:
      title: Penalty at the time limit
      where: {generator: large}
      solvers: [auto, cpsat, greedy]
      rows: [load]
      columns: [statistic, solver]
      statistics: [feasible, objective, {of: best, among: table}]
      total: true
  figures:
    solved: {kind: solved, where: {generator: small}, solvers: [auto, cpsat, ilp]}
    gap: {kind: gap, where: {generator: large}}
