# CP-SAT, with a literal for the order of each pair of jobs
_target_: solvers.flow_shop.cpsat.FlowShopCpSat
