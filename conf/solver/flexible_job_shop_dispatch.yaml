# A dispatching rule, and a bound from machines' loads
_target_: solvers.flexible_job_shop.dispatch.FlexibleJobShopDispatch
