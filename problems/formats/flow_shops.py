"""Flow shop benchmarks: Taillard's matrix, and job shops in which all jobs visit the machines in turn."""

import re
from collections.abc import Sequence
from typing import Any

from problems.errors import InputError
from problems.formats.rows import Row, matrix, sizes
from problems.formats.shops import durations_by_job, transposed, without_seeds
from problems.formats.text import warn


def flow_shop_matrix(rows: Sequence[Row]) -> dict[str, Any]:
    """`jobs machines`, then durations with a row for each machine, or else for each job."""
    jobs, machines = sizes(without_seeds(rows), "jobs and machines")
    if jobs == machines:
        durations = transposed(matrix(rows[1:], machines, jobs, "durations"))
    else:
        durations = durations_by_job(rows[1:], jobs, machines)
    return {"problem": "flow_shop", "jobs": [{"durations": row} for row in durations]}


def has_flow_shop_caption(text: str) -> bool:
    """Of Taillard's shops, only the flow shops have a single seed, which he calls the initial one."""
    return re.search(r"machines,?\s+initial\s+seed", text[:4096], re.IGNORECASE) is not None


def settle_flow_shops(
    forms: list[dict[str, Any]], problem: str | None, source: object
) -> list[dict[str, Any]]:
    """A job shop's format can hold a flow shop. It is one if that was asked for; else the user is told."""
    if problem == "flow_shop":
        return [_as_flow_shop(form) if form["problem"] == "job_shop" else form for form in forms]
    if problem is None and (flowing := [form for form in forms if _seems_a_flow_shop(form)]):
        which = "" if len(forms) == 1 else f"in {len(flowing)} of its {len(forms)} instances, "
        warn(
            f"{source}: {which}all jobs visit the machines in the same order. This is read as a job shop, in "
            "which jobs may overtake each other; for the permutation flow shop, to which published values "
            "refer, pass --problem flow_shop"
        )
    return forms


def _seems_a_flow_shop(form: dict[str, Any]) -> bool:
    if form["problem"] != "job_shop" or len(form["jobs"]) < 2:
        return False
    return len(form["jobs"][0]["machines"]) > 1 and _first_astray(form["jobs"]) is None


def _first_astray(jobs: list[dict[str, Any]]) -> int | None:
    """The first job that does not visit machines 0, 1, ... in turn, as many as job 0 does."""
    return next(
        (n for n, job in enumerate(jobs) if job["machines"] != [*range(len(jobs[0]["machines"]))]), None
    )


def _as_flow_shop(shop: dict[str, Any]) -> dict[str, Any]:
    if (job := _first_astray(shop["jobs"])) is not None:
        raise InputError(
            f"this is a job shop, not a flow shop: job {job} (counted from 0) "
            "does not visit all machines in turn"
        )
    return shop | {"problem": "flow_shop", "jobs": [{"durations": job["durations"]} for job in shop["jobs"]]}
