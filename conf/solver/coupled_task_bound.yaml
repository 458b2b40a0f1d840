# Khatami and Salehipour's lower bound: every rate lowered to the least
_target_: solvers.coupled_task.bound.EqualRatesBound
