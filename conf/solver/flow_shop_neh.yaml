# The insertion heuristic of Nawaz, Enscore and Ham
_target_: solvers.flow_shop.neh.FlowShopNeh
