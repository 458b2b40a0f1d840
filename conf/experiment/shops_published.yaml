# @package _global_
# Every public instance in the data folder, with auto, against its published value
defaults:
  - /generator@generators.job_shops: files
  - /generator@generators.open_shops: files
  - /generator@generators.hybrid_flow_shops: files
  - /generator@generators.projects: files
  - /generator@generators.tardiness: files
  - /solver@solvers.auto: auto
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  job_shops: {paths: ["${data}/jobshop"]}
  open_shops: {paths: ["${data}/openshop"], problem: open_shop}
  hybrid_flow_shops: {paths: ["${data}/hybrid_flowshop"]}
  projects: {paths: ["${data}/rcpsp"]}
  tardiness: {paths: ["${data}/tardiness"]}
limits: {time: 1}
short:
  - limits.time=0.5
  - generators.job_shops.names=[ft06]
  - generators.open_shops.names=[tai04_04_01]
  - generators.hybrid_flow_shops.names=[j10c5a2]
  - generators.projects.names=[pat1]
  - generators.tardiness.names=[wt40_1]
report:
  best_values:
    - ${data}/jobshop/best_known.csv
    - ${data}/openshop/best_known.csv
    - ${data}/hybrid_flowshop/best_known.csv
    - ${data}/rcpsp/best_known.csv
    - ${data}/tardiness/best_known.csv
  tables:
    published:
      title: Public instances against their published values
      rows: [generator]
      statistics: [instances, published_upper.count, feasible, proven, best, gap]
      total: true
