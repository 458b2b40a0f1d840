# One machine, equal-length jobs, an ordered objective: the O(n^7) dynamic program
_target_: solvers.machine.equal_length.one_machine.OneMachine
