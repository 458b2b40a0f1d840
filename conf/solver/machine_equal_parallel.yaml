# Parallel machines, equal-length jobs, an ordered objective: the dynamic program over profiles
_target_: solvers.machine.equal_length.parallel.Parallel
