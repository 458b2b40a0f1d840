# Weighted tardiness on one machine: the search of thesis 14.2, its rules as parameters
_target_: solvers.engine.due_dates.tardiness_search.TardinessSearch
