# Random radar chains of a given horizon, density, number of operations and jobs
_target_: generators.radar.RadarRandom
