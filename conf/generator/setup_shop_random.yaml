# Open, general or job shops with family setups and alternative machines
_target_: generators.setup_shop.RandomSetupShop
