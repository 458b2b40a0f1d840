# Beam search, then CP-SAT
_target_: solvers.coupled_task_general.portfolio.CoupledTaskGeneralPortfolio
