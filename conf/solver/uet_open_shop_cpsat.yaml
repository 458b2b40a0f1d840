# CP-SAT with an optional unit interval for each operation
_target_: solvers.uet_open_shop.cpsat.CpSat
