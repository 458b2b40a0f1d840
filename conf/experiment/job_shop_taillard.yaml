# @package _global_
# One of Taillard's job shops of each size, from his seeds: dispatching, tabu search, CP-SAT and auto
defaults:
  - /generator@generators.taillard: job_shop_taillard
  - /solver@solvers.auto: auto
  - /solver@solvers.tabu: job_shop_tabu
  - /solver@solvers.cpsat: job_shop_cpsat
  - /solver@solvers.dispatch: job_shop_dispatch
generators:
  taillard: {names: ["ta?1"]}
short: ["limits.time=0.5", "generators.taillard.names=[ta01,ta51]"]
report:
  tables:
    makespans:
      title: Makespans on Taillard's job shops
      rows: [instance, jobs, machines]
      statistics: [{of: best_bound, digits: 0}, {of: objective, digits: 0}]
