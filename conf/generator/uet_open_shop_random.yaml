# Unit-time open shops by jobs, machines, load, slack and weights
_target_: generators.uet_open_shop.UetOpenShopRandom
