# Flexible job shops with random machines and durations
_target_: generators.shops.RandomFlexibleJobShop
