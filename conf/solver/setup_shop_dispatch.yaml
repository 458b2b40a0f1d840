# Earliest-start dispatching, with a load bound
_target_: solvers.setup_shop.dispatch.Dispatch
