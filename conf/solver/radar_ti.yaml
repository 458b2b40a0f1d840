# Baptiste and Sadykov's time-indexed MIP for radar chains, or its LP
_target_: solvers.radar.ti.Ti
