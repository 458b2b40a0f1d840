# Taillard's 60 open shops, from his seeds
_target_: generators.taillard.TaillardOpenShop
