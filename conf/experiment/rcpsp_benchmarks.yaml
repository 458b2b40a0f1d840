# @package _global_
# The j30 and BL projects (Baptiste's thesis, Figures 13.2 and 13.3), on CP-SAT
defaults:
  - /generator@generators.j30: files
  - /generator@generators.bl: files
  - /solver@solvers.auto: auto
  - /solver@solvers.cpsat: rcpsp_cpsat
data: ${oc.env:SCHEDLAB_DATA,???}
generators:
  j30: {paths: ["${data}/rcpsp/j30"]}
  bl: {paths: ["${data}/rcpsp/bl"]}
short: ["limits.time=0.5", "generators.j30.names=[j301_1,j305_1]", "generators.bl.names=[Bl2001]"]
report:
  best_values: ["${data}/rcpsp/best_known.csv"]
  tables:
    proven:
      title: Projects (thesis, section 13.3)
      rows: [generator]
      statistics: [instances, {of: disjunction_ratio, digits: 2, where: {solver_key: auto}}, proven, time.sgm]
      total: true
  figures:
    figure_13: {kind: solved, split: [generator]}
