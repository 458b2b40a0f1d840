"""The JSON of ScheduleOpt's benchmarks: under `data`, a record for each operation and machine."""

import reprlib
from collections import defaultdict
from typing import Any

from problems.errors import InputError

_FIELDS = ("job", "operation", "machine", "duration")
_KNOWN = {"instance", "family", "family_long", "year", "machines", "jobs", "data"}

_Options = list[tuple[int, int]]
"""An operation's machines, each with its duration."""


def is_operation_list(document: dict[str, Any]) -> bool:
    records = document.get("data")
    return isinstance(records, list) and any(
        isinstance(one, dict) and "operation" in one for one in records[:1]
    )


def listed_shop(document: dict[str, Any], problem: str | None) -> dict[str, Any]:
    """A job shop, or a flexible one if an operation has several records."""
    for key, value in document.items():
        if key not in _KNOWN and isinstance(value, list | dict):
            raise InputError(f"a shop with {key!r:.60} beside its operations is not covered")
    jobs = _jobs(document["data"])
    _fit_to_sizes(document, jobs)
    name = {"name": document["instance"]} if "instance" in document else {}
    if problem == "flexible_job_shop" or any(len(options) > 1 for job in jobs for options in job):
        flexible = [{"operations": list(map(_columns, job))} for job in jobs]
        return {"problem": "flexible_job_shop", "jobs": flexible, **name}
    return {"problem": "job_shop", "jobs": [_columns([only for [only] in job]) for job in jobs], **name}


def _columns(pairs: _Options) -> dict[str, list[int]]:
    return {"machines": [machine for machine, _ in pairs], "durations": [duration for _, duration in pairs]}


def _jobs(records: list[Any]) -> list[list[_Options]]:
    found: dict[int, dict[int, _Options]] = defaultdict(lambda: defaultdict(list))
    for index, record in enumerate(records):
        if not isinstance(record, dict) or record.keys() != set(_FIELDS):
            raise InputError(f"data[{index}] must have the fields {', '.join(_FIELDS)}, and no others")
        job, operation, machine, duration = (
            _whole(record[field], f"data[{index}].{field}") for field in _FIELDS
        )
        if any(machine == other for other, _ in found[job][operation]):
            raise InputError(f"data[{index}]: job {job}, operation {operation} is on machine {machine} twice")
        found[job][operation].append((machine, duration))
    first = min(min(job) for job in found.values())
    for number, own in found.items():
        if missing := set(range(first, first + len(own))) - own.keys():
            raise InputError(f"job {number} has no operation {min(missing)}")
    return [[found[job][operation] for operation in sorted(found[job])] for job in sorted(found)]


def _whole(value: Any, place: str) -> int:
    number = (
        int(value)
        if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 20
        else value
    )
    if type(number) not in (int, float) or not 0 <= number < 2**63 or number % 1:
        raise InputError(f"{place}: must be a whole number, not below 0, not {reprlib.repr(value)}")
    return int(number)


def _fit_to_sizes(document: dict[str, Any], jobs: list[list[_Options]]) -> None:
    """Compare the stated sizes with the records. Machines that count from 1 are made to count from 0."""
    if "jobs" in document and (stated := _whole(document["jobs"], "jobs")) != len(jobs):
        raise InputError(f"there are {len(jobs)} jobs, but 'jobs' promises {stated}")
    used = {machine for job in jobs for options in job for machine, _ in options}
    if "machines" in document and (count := _whole(document["machines"], "machines")) <= max(used):
        if count < max(used) or 0 in used:
            raise InputError(f"there is a machine {max(used)}, but 'machines' promises only {count}")
        for options in (options for job in jobs for options in job):
            options[:] = [(machine - 1, duration) for machine, duration in options]
