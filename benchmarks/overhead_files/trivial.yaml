generators:
  jobs: {_target_: trivial.Generator}
solvers:
  trivial: {_target_: trivial.Solver, grid: {variant: [0, 1, 2, 3, 4]}}
cluster: {workers: 2}
limits: {memory: 1GiB}
