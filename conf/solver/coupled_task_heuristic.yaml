# Khatami and Salehipour's construction and swaps, from a constructive, LPT or SPT start
_target_: solvers.coupled_task.heuristic.Heuristic
