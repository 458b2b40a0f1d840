"""The hybrid flow shop."""
