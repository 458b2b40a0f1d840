# Tabu search over places and machines, restarted from blends of good schedules
_target_: solvers.flexible_job_shop.tabu.FlexibleJobShopTabu
