"""Branching schemes. Each chooses, and then either commits to its choice or refutes it."""
