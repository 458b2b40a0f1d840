"""Solvers for coupled tasks with any lengths and delays."""
