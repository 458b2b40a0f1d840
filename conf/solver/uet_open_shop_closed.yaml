# Closed form for no more jobs than machines
_target_: solvers.uet_open_shop.closed.ClosedForm
