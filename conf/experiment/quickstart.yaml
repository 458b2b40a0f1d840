# @package _global_
# A first sweep: three problems, a heuristic and exact methods for each, in under a minute
defaults:
  - /generator@generators.coupled: coupled_task_random
  - /generator@generators.bib: radar_bib
  - /generator@generators.open_shop: uet_open_shop_random
  - /solver@solvers.heuristic: coupled_task_heuristic
  - /solver@solvers.dp: coupled_task_dp
  - /solver@solvers.radar_greedy: radar_greedy
  - /solver@solvers.cpsat: radar_cpsat
  - /solver@solvers.auto: auto
  - /solver@solvers.greedy: uet_open_shop_greedy
  - /solver@solvers.mip: uet_open_shop_mip
generators:
  coupled: {grid: {jobs: [10, 16]}, replicates: 5}
  open_shop: {grid: {jobs: [20, 40]}, replicates: 5}
solvers:
  auto: {generators: [bib]}
limits: {time: 2}
short: [limits.time=0.5, generators.coupled.replicates=1, generators.open_shop.replicates=1]
