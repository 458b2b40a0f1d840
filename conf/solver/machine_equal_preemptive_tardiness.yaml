# Preemptive parallel machines, equal-length jobs, total tardiness: one LP
_target_: solvers.machine.equal_length.preemptive_tardiness.PreemptiveTardiness
