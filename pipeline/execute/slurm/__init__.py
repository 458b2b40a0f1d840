"""Ray across the nodes of a Slurm allocation."""
