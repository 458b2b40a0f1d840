"""The statistics of a sweep, each defined in docs/statistics.md."""
