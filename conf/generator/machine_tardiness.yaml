# Total tardiness on one machine, with release dates, by the scheme of Chu (thesis 14.2.5)
_target_: generators.machine_due_dates.Tardiness
