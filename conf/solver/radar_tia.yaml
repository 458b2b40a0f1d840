# Baptiste and Sadykov's alternative time-indexed MIP for radar chains, or its LP
_target_: solvers.radar.tia.Tia
