# @package _global_
# Weighted late jobs: what each rule of thesis 11.1 and 14.1 is worth, by leaving it out
defaults:
  - /generator@generators.random: machine_late
  - /solver@solvers.all: machine_late_search
  - /solver@solvers.without: machine_late_search
generators:
  random:
    jobs: 30
    negative_sigma: absolute
    grid: {machines: [1, 3], margin_max: [50, 200], weight_max: [1, 10]}
    replicates: 2
solvers:
  without:
    grid:
      - {bound: [false]}
      - {detection: [false]}
      - {dominance: [false]}
      - {decomposition: [false]}
      - {straight: [false]}
      - {intervals: [false]}
limits: {time: 10, threads: 1}
short: [limits.time=1, generators.random.jobs=10, generators.random.replicates=1, generators.random.margin_max=50]
report:
  tables:
    rules:
      title: The search with all its rules, and without each
      rows: [solver]
      columns: [machines]
      statistics: [proven, time.sgm, {of: backtracks.median, missing: 0}]
