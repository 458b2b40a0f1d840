"""The benchmark of general coupled tasks: a row `a L b` for each job."""

from collections.abc import Sequence
from typing import Any

from problems.formats.rows import Row, matrix


def coupled_tasks(rows: Sequence[Row]) -> dict[str, Any]:
    """The number of jobs may stand above them."""
    counted = len(rows) > 1 and len(rows[0].values) == 1
    count = rows[0].values[0] if counted else len(rows)
    triples = matrix(rows[counted:], count, 3, "first task, delay and second task")
    jobs = [{"first": first, "delay": delay, "second": second} for first, delay, second in triples]
    return {"problem": "coupled_task_general", "jobs": jobs}
