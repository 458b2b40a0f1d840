"""From a config to tables: plan, execute, store, stats, report."""
