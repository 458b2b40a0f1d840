# Heaviest job first under a flow test, then exchanges
_target_: solvers.uet_open_shop.greedy.Greedy
