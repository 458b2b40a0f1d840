# The linear-ordering MIP P1 of Khatami and Salehipour
_target_: solvers.coupled_task.mip.OrderingMip
