# Exact label search guided by a Lagrangian bound
_target_: solvers.coupled_task.labels.LabelSearch
