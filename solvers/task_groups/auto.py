"""The best method for a `task_groups` instance."""

from problems.task_groups import TaskGroups
from solvers.protocol import Solver
from solvers.task_groups.hybrid import Hybrid


def choose(instance: TaskGroups) -> Solver:
    return Hybrid()
