"""The resource-constrained project."""
