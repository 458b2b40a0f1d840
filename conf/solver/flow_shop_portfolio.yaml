# Beam search, then iterated greedy
_target_: solvers.flow_shop.portfolio.FlowShopPortfolio
