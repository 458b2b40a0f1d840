# @package _global_
# The 132 open shops of Brucker et al. and of Gueret and Prins (Baptiste's thesis, Figure 12.1), on CP-SAT
defaults:
  - /generator@generators.brucker: files
  - /generator@generators.gueret_prins: files
  - /solver@solvers.auto: auto
  - /solver@solvers.cpsat: open_shop_cpsat
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  brucker: {paths: ["${data}/openshop/brucker"], problem: open_shop}
  gueret_prins: {paths: ["${data}/openshop/gueret-prins"], problem: open_shop}
short: ["limits.time=0.5", "generators.brucker.names=[j4-per0-0,j5-per10-1]", "generators.gueret_prins.names=[GP05-01]"]
report:
  best_values: ["${data}/openshop/best_known.csv"]
  tables:
    proven:
      title: Open shops (thesis, section 12.2.3)
      rows: [generator, jobs]
      statistics: [instances, proven, gap, time.sgm]
      total: true
  figures:
    figure_12_1: {kind: solved, title: Open shops proven within a time}
