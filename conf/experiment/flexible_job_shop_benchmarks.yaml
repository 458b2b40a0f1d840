# @package _global_
# The flexible job shops of Brandimarte, of Dauzere-Peres and Paulli, and of Hurink, Jurisch and Thole
defaults:
  - /generator@generators.brandimarte: files
  - /generator@generators.dauzere: files
  - /generator@generators.hurink: files
  - /solver@solvers.auto: auto
  - /solver@solvers.tabu: flexible_job_shop_tabu
  - /solver@solvers.cpsat: flexible_job_shop_cpsat
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  brandimarte: {paths: ["${data}/flexible_jobshop/brandimarte"]}
  dauzere: {paths: ["${data}/flexible_jobshop/dauzere"]}
  hurink: {paths: ["${data}/flexible_jobshop/hurink_*"]}
limits: {time: 10}
short:
  - limits.time=0.3
  - generators.brandimarte.names=[mk01]
  - generators.dauzere.names=[dpp01a]
  - generators.hurink.names=[ft06_edata]
report:
  best_values: ["${data}/flexible_jobshop/best_known.csv"]
  tables:
    gaps:
      title: Gaps on the flexible job shops
      rows: [generator]
      statistics: [instances, gap, proven]
      total: true
