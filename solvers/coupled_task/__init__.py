"""Solvers for coupled tasks with time-dependent second tasks."""
