# Dispatching rule for radar chains: the operation due first goes next
_target_: solvers.radar.greedy.Greedy
