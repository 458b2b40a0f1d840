# The greedy scheduler of the GEMS appendix, with windows, rests and precedences
_target_: solvers.task_groups.greedy.Greedy
