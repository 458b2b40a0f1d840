# @package _global_
# The OR-Library's 125 weighted tardiness instances with 40 jobs, against their published values
defaults:
  - /generator@generators.wt40: files
  - /solver@solvers.auto: auto
  - /solver@solvers.annealing: machine_tardiness_local
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  wt40: {paths: ["${data}/tardiness/wt40.txt"]}
limits: {time: 60, threads: 1}
short: [limits.time=2, "generators.wt40.names=[wt40_1,wt40_2]"]
report:
  best_values: ["${data}/tardiness/best_known.csv"]
  tables:
    overall:
      title: Published values reached and proven
      rows: [solver]
      statistics: [instances, best, optimal, elapsed, elapsed.max]
