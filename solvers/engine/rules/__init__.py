"""Propagation rules for one resource (Baptiste 2002, chapters 8 and 9)."""
