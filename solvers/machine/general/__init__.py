"""The parts of the general methods: what jobs cost, machines for timed jobs, and CP-SAT models."""
