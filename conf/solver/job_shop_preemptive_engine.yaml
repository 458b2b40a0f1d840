# Preemptive job shop by chronological search over Jackson derivations, exact
_target_: solvers.engine.shops.PreemptiveEngine
