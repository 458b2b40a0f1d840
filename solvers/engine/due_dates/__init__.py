"""Late jobs and total tardiness: bounds, propagation and searches (Baptiste 2002, 11.1, 11.2, 14.1, 14.2)."""
