"""A forward search over partial schedules of equal-length jobs, for machines and for batches."""
