# CP-SAT interval model of radar chains
_target_: solvers.radar.cpsat.CpSat
