# Weighted late jobs on parallel machines: branch and price
_target_: solvers.engine.due_dates.late_price.LatePrice
