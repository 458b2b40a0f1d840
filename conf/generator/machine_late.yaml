# Weighted late jobs on parallel machines, with release dates (thesis 14.1.3)
_target_: generators.machine_due_dates.LateJobs
