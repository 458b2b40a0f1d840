"""The job shop, with or without preemption."""
