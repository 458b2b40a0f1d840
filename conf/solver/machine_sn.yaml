# 1|pmtn,prec,r_j,d_j,q_j|Cmax by Sourd and Nuijten's algorithm, O(n log n)
_target_: solvers.machine.tails.sn.Sn
