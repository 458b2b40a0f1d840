"""Running solvers under hard limits, and judging what they report."""
