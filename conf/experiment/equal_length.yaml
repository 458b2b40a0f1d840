# @package _global_
# Equal-length jobs: the size at which a general model overtakes each algorithm of the thesis
defaults:
  - /generator@generators.unit: machine_equal_length
  - /generator@generators.preemptive_one: machine_equal_length
  - /generator@generators.one: machine_equal_length
  - /generator@generators.preemptive_lateness: machine_equal_length
  - /generator@generators.preemptive_tardiness: machine_equal_length
  - /generator@generators.preemptive_late: machine_equal_length
  - /generator@generators.parallel: machine_equal_length
  - /generator@generators.multiprocessor: machine_equal_length
  - /generator@generators.tall_small: machine_equal_length
  - /generator@generators.unbounded: batching_random
  - /generator@generators.serial: batching_random
  - /generator@generators.bounded: batching_random
  - /solver@solvers.flow: machine_unit_flow
  - /solver@solvers.preemptive_one: machine_equal_preemptive_one
  - /solver@solvers.one: machine_equal_one
  - /solver@solvers.preemptive_lateness: machine_preemptive_lateness
  - /solver@solvers.preemptive_tardiness: machine_equal_preemptive_tardiness
  - /solver@solvers.preemptive_late: machine_equal_preemptive_late
  - /solver@solvers.parallel: machine_equal_parallel
  - /solver@solvers.multiprocessor: machine_equal_multiprocessor
  - /solver@solvers.tall_small_lp: machine_tall_small_lp
  - /solver@solvers.tall_small_slack: machine_tall_small_slack
  - /solver@solvers.unbounded: batching_unbounded
  - /solver@solvers.serial: batching_serial
  - /solver@solvers.bounded: batching_bounded
  - /solver@solvers.labels: machine_equal_labels
  - /solver@solvers.batching_labels: batching_labels
  - /solver@solvers.time_indexed: machine_time_indexed
  - /solver@solvers.cpsat: machine_cpsat
  - /solver@solvers.preemptive_lp: machine_preemptive_lp
  - /solver@solvers.batching_cpsat: batching_cpsat

generators:
  unit:
    machines: 3
    duration: 1
    objective: weighted_tardiness
    replicates: 3
    grid: {jobs: [10, 50, 200]}
  preemptive_one:
    preemptive: true
    replicates: 3
    grid: {jobs: [5, 10, 20, 30, 50]}
  one:
    replicates: 3
    grid:
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_late, weighted_completion]}
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_tardiness], max_weight: [1]}
  preemptive_lateness:
    machines: 3
    preemptive: true
    spread: 0
    slack: 0.7
    objective: max_lateness
    replicates: 3
    grid: {jobs: [10, 50, 200]}
  preemptive_tardiness:
    machines: 3
    preemptive: true
    spread: 0
    slack: 0.7
    objective: weighted_tardiness
    max_weight: 1
    replicates: 3
    grid: {jobs: [10, 50, 200]}
  preemptive_late:
    machines: 3
    preemptive: true
    spread: 0
    slack: 0.7
    replicates: 3
    grid: {jobs: [10, 20, 50, 100, 200]}
  parallel:
    machines: 2
    replicates: 3
    grid:
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_late, weighted_completion]}
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_tardiness], max_weight: [1]}
  multiprocessor:
    machines: 3
    sizes: any
    max_weight: 1
    replicates: 3
    grid: {jobs: [5, 10, 20, 30, 50], objective: [weighted_completion, makespan]}
  tall_small:
    machines: 3
    duration: 1
    sizes: tall
    objective: max_lateness
    replicates: 3
    grid: {jobs: [10, 50, 200]}
  unbounded:
    mode: parallel
    equal: false
    replicates: 3
    grid: {jobs: [5, 10, 20, 30, 50], objective: [weighted_late, weighted_completion, weighted_tardiness]}
  serial:
    mode: serial
    replicates: 3
    grid:
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_late, weighted_completion]}
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_tardiness], max_weight: [1]}
  bounded:
    mode: parallel
    capacity: 3
    replicates: 3
    grid:
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_late, weighted_completion]}
      - {jobs: [5, 10, 20, 30, 50], objective: [weighted_tardiness], max_weight: [1]}

solvers:
  flow: {generators: [unit]}
  preemptive_one: {generators: [preemptive_one]}
  one: {generators: [one]}
  preemptive_lateness: {generators: [preemptive_lateness]}
  preemptive_tardiness: {generators: [preemptive_tardiness]}
  preemptive_late: {generators: [preemptive_late]}
  parallel: {generators: [parallel]}
  multiprocessor: {generators: [multiprocessor]}
  tall_small_lp: {generators: [tall_small]}
  tall_small_slack: {generators: [tall_small]}
  unbounded: {generators: [unbounded]}
  serial: {generators: [serial]}
  bounded: {generators: [bounded]}
  time_indexed: {generators: [unit, one, parallel, multiprocessor]}
  cpsat: {generators: [preemptive_one, preemptive_late, tall_small]}
  preemptive_lp: {generators: [preemptive_lateness]}
  batching_cpsat: {generators: [unbounded, serial, bounded]}
  labels: {generators: [one, parallel, multiprocessor]}
  batching_labels: {generators: [unbounded, serial, bounded]}

limits: {time: 10}

report:
  summary: false
  tables:
    crossover:
      title: Instances proven, and time in seconds
      rows: [generator, solver]
      columns: [statistic, jobs]
      statistics: [proven.percent, time.sgm]
  figures:
    crossover: {kind: scaling, x: jobs, y: time.median, split: [generator], log_x: true, log_y: true}

short:
  - limits.time=1
  - generators.unit.jobs=4,6
  - generators.unit.replicates=1
  - generators.preemptive_one.jobs=4,6
  - generators.preemptive_one.replicates=1
  - generators.one.jobs=4,6
  - generators.one.replicates=1
  - generators.preemptive_lateness.jobs=4,6
  - generators.preemptive_lateness.replicates=1
  - generators.preemptive_tardiness.jobs=4,6
  - generators.preemptive_tardiness.replicates=1
  - generators.preemptive_late.jobs=4,6
  - generators.preemptive_late.replicates=1
  - generators.parallel.jobs=4,6
  - generators.parallel.replicates=1
  - generators.multiprocessor.jobs=4,6
  - generators.multiprocessor.replicates=1
  - generators.tall_small.jobs=4,6
  - generators.tall_small.replicates=1
  - generators.unbounded.jobs=4,6
  - generators.unbounded.replicates=1
  - generators.serial.jobs=4,6
  - generators.serial.replicates=1
  - generators.bounded.jobs=4,6
  - generators.bounded.replicates=1
