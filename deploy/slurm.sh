#!/bin/bash
# Runs a sweep across a Slurm allocation. Activate schedlab's environment first, at a path that all nodes have:
#   sbatch --mem=84G deploy/slurm.sh mine.yaml limits.time=600 cluster.requeue=true
# Memory is asked for there, since sbatch refuses --mem-per-cpu beside a --mem in this file.
#SBATCH --job-name=schedlab --nodes=4 --ntasks-per-node=1 --cpus-per-task=16 --time=24:00:00
#SBATCH --signal=B:TERM@120 --no-kill --requeue --open-mode=append
exec schedlab run "$@" cluster.slurm=true cluster.address=null
