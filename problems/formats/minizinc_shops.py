"""The data of MiniZinc's job shop and open shop models."""

import re
from typing import Any

from problems.formats.minizinc import Assignments
from problems.formats.rows import Row
from problems.formats.shops import routed
from problems.formats.text import warn

_SIZES, _DURATIONS, _ROUTES = ("n_jobs", "n_machines"), "job_task_duration", "job_task_machine"


def is_minizinc_shop(text: str) -> bool:
    return re.search(rf"^[ \t]*({_DURATIONS}|{_ROUTES})\s*=", text, re.MULTILINE) is not None


def minizinc_shop(text: str, problem: str | None, source: object) -> dict[str, Any]:
    """Both matrices have a row for each job. An open shop has only that of the durations."""
    given = Assignments(text)
    given.require([*_SIZES, _DURATIONS, *[_ROUTES] * (problem == "job_shop")], [_ROUTES])
    [jobs], [machines] = (given.numbers(name, given[name][1], 1) for name in _SIZES)
    durations = given.matrix(_DURATIONS, jobs, machines)
    if _ROUTES in given.names:
        routes = given.matrix(_ROUTES, jobs, machines)
        return routed([Row(given[_ROUTES][0], route) for route in routes], routes, durations, machines)
    if problem is None:
        warn(
            f"{source}: without {_ROUTES}, this is read as an open shop, as MiniZinc's benchmarks mean it; "
            "for a flow shop, pass --problem flow_shop"
        )
    kind = "flow_shop" if problem == "flow_shop" else "open_shop"
    return {"problem": kind, "jobs": [{"durations": row} for row in durations]}
