# Taillard's job shops ta01 to ta80, from his seeds
_target_: generators.taillard.TaillardJobShop
