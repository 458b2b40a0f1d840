# @package _global_
# SN against BLLRK on one preemptive machine with tails and deadlines, up to a million jobs
defaults:
  - /generator@generators.small: machine_tails
  - /generator@generators.large: machine_tails
  - /solver@solvers.sn: machine_sn
  - /solver@solvers.bllrk: machine_bllrk
generators:
  small: {grid: {jobs: [1000, 3000, 10000, 30000, 100000]}, replicates: 3}
  large: {grid: {jobs: [100000, 300000, 1000000]}, replicates: 3}
solvers:
  bllrk: {generators: [small]}
limits: {time: 60}
short: ["generators.small.jobs=300,1000,3000", "generators.large.jobs=10000,30000", "generators.small.replicates=1", "generators.large.replicates=1"]
report:
  labels: {sn: SN, bllrk: BLLRK}
  tables:
    scaling:
      title: Seconds to the optimum, and preemptions
      rows: [generator, jobs]
      columns: [statistic, solver]
      statistics: [{of: time, digits: 4}, preemptions]
  figures:
    scaling: {kind: scaling, x: jobs, y: time.median, log_x: true, log_y: true, where: {generator: small}, title: SN against BLLRK}
    large: {kind: scaling, x: jobs, y: time.median, log_x: true, log_y: true, where: {generator: large}, title: SN alone}
