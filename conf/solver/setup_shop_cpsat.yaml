# CP-SAT with a circuit for each machine, one criterion after the other
_target_: solvers.setup_shop.cpsat.CpSat
