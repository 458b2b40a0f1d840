# Label search with Lagrangian bounds for radar chains: exact, and the strongest
_target_: solvers.radar.labels.solver.Labels
