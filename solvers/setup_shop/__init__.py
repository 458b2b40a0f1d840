"""The shop with alternative machines and sequence-dependent setups."""
