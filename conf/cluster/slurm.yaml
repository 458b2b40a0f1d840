# A Ray across the nodes of the Slurm job in which this command runs
slurm: true
requeue: false
workers: null
