# The polynomial DP of Baptiste's thesis, memoised; for a few jobs
_target_: solvers.uet_open_shop.dp.ThesisDp
