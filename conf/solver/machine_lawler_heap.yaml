# 1|prec,d_j,q_j|Cmax by Lawler's algorithm with a heap, O(n log n)
_target_: solvers.machine.tails.lawler.LawlerHeap
