# P|r_j,p_j=1,d_j,q_j|Cmax by SN on time slots, O(n log n)
_target_: solvers.machine.tails.unit_parallel.UnitSn
