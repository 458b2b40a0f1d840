"""Solvers for `radar`: chains of nearly periodic operations on one machine."""
