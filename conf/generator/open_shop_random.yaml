# Open shops with uniform durations
_target_: generators.shops.RandomOpenShop
