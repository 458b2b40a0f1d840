"""Solvers for the open shop with unit execution times and weighted late jobs."""
