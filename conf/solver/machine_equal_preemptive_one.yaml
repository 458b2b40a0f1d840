# One preemptive machine, equal-length jobs, weight of late jobs: the O(n^10) dynamic program
_target_: solvers.machine.equal_length.preemptive_one_machine.PreemptiveOneMachine
