# The strongest shipped method for each instance
_target_: solvers.auto.Auto
