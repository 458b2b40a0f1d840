# Simulated annealing on the order of the jobs, forwards and backwards
_target_: solvers.shops.search.HybridFlowShopAnnealing
