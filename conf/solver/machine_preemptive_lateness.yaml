# Preemptive parallel machines, maximum lateness, in O(n log n)
_target_: solvers.machine.equal_length.preemptive_lateness.PreemptiveLateness
