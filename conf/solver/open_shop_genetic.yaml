# Genetic search on lists of operations
_target_: solvers.shops.search.OpenShopGenetic
