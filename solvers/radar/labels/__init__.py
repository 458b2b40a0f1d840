"""The label search and its parts."""
