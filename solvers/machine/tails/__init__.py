"""Polynomial algorithms for tails and deadlines."""
