"""Solvers for one or parallel machines."""
