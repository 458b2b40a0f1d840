# Any machine instance: list scheduling and a simple bound
_target_: solvers.machine.greedy.Greedy
