# 1|prec,d_j,q_j|Cmax by Lawler's algorithm, O(n^2)
_target_: solvers.machine.tails.lawler.Lawler
