# 1|pmtn,prec,r_j,d_j,q_j|Cmax by the blocks of Baker, Lawler, Lenstra and Rinnooy Kan, O(n^2)
_target_: solvers.machine.tails.bllrk.Bllrk
