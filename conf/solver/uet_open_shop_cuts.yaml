# MIP on the on-time choices alone, with rows from minimum cuts; for wide windows
_target_: solvers.uet_open_shop.cuts.CutMip
