# The two-phase window method of Baptiste's thesis, section 14.3
_target_: solvers.setup_shop.windows.Windows
