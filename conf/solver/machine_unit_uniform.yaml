# Q|p_j=p,d_j,q_j|Cmax by Lawler's algorithm on time slots, O(n log n)
_target_: solvers.machine.tails.unit_uniform.UnitUniform
