# @package _global_
# The hybrid flow shops of Carlier and Neron (Baptiste's thesis, Figure 13.1), on CP-SAT
defaults:
  - /generator@generators.carlier_neron: files
  - /solver@solvers.auto: auto
  - /solver@solvers.cpsat: hybrid_flow_shop_cpsat
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  carlier_neron: {paths: ["${data}/hybrid_flowshop/j*"]}
short: ["limits.time=0.5", "generators.carlier_neron.names=[j10c5a2,j10c5c1,j10c5d1]"]
report:
  best_values: ["${data}/hybrid_flowshop/best_known.csv"]
  tables:
    proven:
      title: Hybrid flow shops (thesis, section 13.2)
      rows: [jobs, stages]
      statistics: [instances, proven, optimality_gap, time.sgm]
      total: true
  figures:
    figure_13_1: {kind: solved, title: Hybrid flow shops proven within a time}
