# Tabu search on critical blocks, restarted from blends of good schedules
_target_: solvers.shops.search.JobShopTabu
