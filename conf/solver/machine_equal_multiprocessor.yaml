# Equal-length jobs on several machines at once, total completion time or makespan: a dynamic program
_target_: solvers.machine.equal_length.multiprocessor.Multiprocessor
