seed: 0
repeats: 1
output_dir: outputs/v1
limits:
  time: 10
  memory: 4GiB
  threads: 1
generators:
  random:
    _target_: generators.coupled_task.CoupledTaskRandom
    grid:
      jobs:
      - 3
      - 4
  bib:
    _target_: generators.radar.RadarBib
    names:
    - bib2
solvers:
  exact:
    _target_: solvers.coupled_task.dp.GroupDp
  greedy:
    _target_: solvers.radar.greedy.Greedy
  broken:
    _target_: solvers.command.Command
    command:
    - sh
    - -c
    - echo out of luck; exit 3
    problems:
    - radar
report:
  figures: false
cluster:
  address: null
  workers: null
  ray: false
