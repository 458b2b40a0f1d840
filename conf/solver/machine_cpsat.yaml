# Any machine instance, by CP-SAT from a list schedule
_target_: solvers.machine.cpsat.CpSat
