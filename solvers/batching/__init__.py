"""Solvers for one batching machine."""
