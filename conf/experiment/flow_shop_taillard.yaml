# @package _global_
# Taillard's 120 flow shops, from his seeds, for n * m * 5 ms each: NEH, iterated greedy and auto
defaults:
  - /generator@generators.taillard: flow_shop_taillard
  - /solver@solvers.auto: auto
  - /solver@solvers.iterated_greedy: flow_shop_iterated_greedy
  - /solver@solvers.neh: flow_shop_neh
generators:
  taillard: {names: ["ta*"]}
limits: {time: 0.005 * jobs * machines}
short: ["limits.time=0.3", "generators.taillard.names=[ta001,ta041]"]
report:
  tables:
    gaps:
      title: Gaps on Taillard's flow shops
      rows: [jobs, machines]
      statistics: [instances, gap, proven]
      total: true
