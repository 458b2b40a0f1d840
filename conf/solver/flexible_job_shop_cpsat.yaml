# CP-SAT, with an optional interval for each machine of an operation
_target_: solvers.flexible_job_shop.cpsat.FlexibleJobShopCpSat
