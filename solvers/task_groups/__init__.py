"""Solvers for laboratory task groups."""
