"""The solver protocol, shared adapters, and one folder of methods for each problem."""
