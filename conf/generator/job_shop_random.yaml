# Job shops with random routes and uniform durations
_target_: generators.shops.RandomJobShop
