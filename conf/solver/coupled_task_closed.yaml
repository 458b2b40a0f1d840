# Closed forms: two jobs, equal rates, or no rate below 0.5
_target_: solvers.coupled_task.closed.ClosedForm
