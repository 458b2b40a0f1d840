"""Solvers for the flexible job shop."""
