# Ruiz and Stützle's iterated greedy, on Taillard's acceleration
_target_: solvers.flow_shop.iterated_greedy.FlowShopIteratedGreedy
