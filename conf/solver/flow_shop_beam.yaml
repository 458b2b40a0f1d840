# Iterative beam search, with bounds and proofs
_target_: solvers.flow_shop.beam.FlowShopBeam
