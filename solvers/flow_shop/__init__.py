"""Solvers for the permutation flow shop."""
