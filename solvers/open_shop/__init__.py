"""The open shop."""
