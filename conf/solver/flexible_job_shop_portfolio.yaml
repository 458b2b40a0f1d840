# Tabu search and CP-SAT in turn
_target_: solvers.flexible_job_shop.portfolio.FlexibleJobShopPortfolio
