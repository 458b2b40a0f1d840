# Hybrid flow shops with equal stages, or a bottleneck in the middle
_target_: generators.shops.RandomHybridFlowShop
