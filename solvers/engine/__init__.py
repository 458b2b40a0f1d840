"""Constraint-based scheduling (Baptiste 2002, Part II), with each propagation rule as a parameter."""
