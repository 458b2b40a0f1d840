# Taillard's flow shops ta001 to ta120, from his seeds
_target_: generators.taillard.TaillardFlowShop
