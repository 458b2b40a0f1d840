# @package _global_
# Baptiste and Sadykov's Tables 3 to 5: 234 random radar instances, 30 minutes a run
defaults:
  - /generator@generators.random: radar_random
  - /solver@solvers.labels: radar_labels
generators:
  random:
    replicates: 6
    # The 39 classes with 3 * operations < density * horizon and 3 * jobs < operations
    grid:
      - {horizon: [250], density: [0.5], operations: [30], jobs: [3, 6]}
      - {horizon: [250], density: [0.75, 1.0], operations: [30], jobs: [3, 6]}
      - {horizon: [250], density: [0.75, 1.0], operations: [60], jobs: [3, 6, 15]}
      - {horizon: [500], density: [0.5, 0.75, 1.0], operations: [30], jobs: [3, 6]}
      - {horizon: [500], density: [0.5, 0.75, 1.0], operations: [60], jobs: [3, 6, 15]}
      - {horizon: [500], density: [0.75, 1.0], operations: [100], jobs: [3, 6, 15, 30]}
      - {horizon: [500], density: [1.0], operations: [150], jobs: [3, 6, 15, 30]}
limits: {time: 1800}
short:
  - limits.time=0.3
  - generators.random.replicates=1
