# P|r_j,p_j=1,d_j,q_j|Cmax by blocks, O(n^2)
_target_: solvers.machine.tails.unit_parallel.UnitBlocks
