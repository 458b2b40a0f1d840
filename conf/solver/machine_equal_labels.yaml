# Equal-length jobs, any objective: a forward search with dominance and Lagrangian bounds
_target_: solvers.machine.equal_length.labels.solver.Labels
