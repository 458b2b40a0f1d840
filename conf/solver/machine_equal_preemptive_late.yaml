# Preemptive parallel machines, weight of late jobs: the dynamic program over loads
_target_: solvers.machine.equal_length.preemptive_late.PreemptiveLate
