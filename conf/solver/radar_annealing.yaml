# Simulated annealing for radar chains of any size
_target_: solvers.radar.annealing.Annealing
