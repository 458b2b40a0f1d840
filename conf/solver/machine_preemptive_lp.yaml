# R|pmtn,r_j,d_j,q_j|Cmax by a binary search over linear programs
_target_: solvers.machine.tails.preemptive_lp.PreemptiveLp
