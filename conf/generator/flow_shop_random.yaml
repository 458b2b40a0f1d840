# Permutation flow shops with uniform durations
_target_: generators.shops.RandomFlowShop
