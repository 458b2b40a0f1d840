# @package _global_
# Error over time of twenty searches on preemptive job shops (Baptiste's thesis, Tables 12.2 and 12.4)
defaults:
  - /generator@generators.applegate_cook: files
  - /solver@solvers.continued: job_shop_preemptive_engine
  - /solver@solvers.restarted: job_shop_preemptive_engine
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  applegate_cook:
    paths: ["${data}/jobshop/ft10", "${data}/jobshop/abz[56]", "${data}/jobshop/la19", "${data}/jobshop/la20", "${data}/jobshop/orb0[1-5]"]
    set: {preemptive: true}
solvers:
  continued:
    strategy: continue
    direction: forward
    select: deadline
    derivations: false
    grid: {propagation: [timetable, edge_finding], search: [dfs, lds]}
  restarted:
    strategy: restart
    direction: forward
    grid:
      propagation: [timetable, edge_finding]
      search: [dfs, lds]
      select: [deadline, best]
      derivations: [false, true]
limits: {time: 1}
short: ["limits.time=0.2", "generators.applegate_cook.names=[la20]"]
report:
  best_values: [engine_preemptive_optima.csv]  # as engine_preemptive proves them
  tables:
    table_12_2:
      title: Mean error to the optimum in %, after so many seconds (thesis, Tables 12.2 and 12.4)
      rows: [search, propagation, strategy, select, derivations]
      statistics: [{of: gap, at: [0.1, 0.2, 0.3, 0.4, 0.5, 1]}]
  figures:
    figure_12_3: {kind: gap, where: {derivations: true}, title: Searches with Jackson derivations}
