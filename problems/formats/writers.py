"""An instance in the text format that its problem's benchmarks use."""

from collections.abc import Callable, Iterable
from typing import Any

from problems.errors import InputError
from problems.instance import Instance
from problems.registry import is_shipped

Rows = list[Iterable[float]]


def as_text(instance: Instance) -> str:
    """Raises `InputError` where the format would lose a part of the instance.

    A user's own problem may have a method `to_text`.
    """
    if hasattr(instance, "to_text"):
        return instance.to_text()
    if instance.problem not in _WRITERS or not is_shipped(instance.problem):
        raise InputError(f"{instance.problem} has no usual text format; those of {', '.join(_WRITERS)} have")
    return "".join(" ".join(map(str, row)) + "\n" for row in _WRITERS[instance.problem](instance))


def _job_shop(shop: Any) -> Rows:
    """The OR-Library's, with machines from 0."""
    if shop.preemptive:
        raise InputError("the job shop's text format cannot say that the instance is preemptive")
    machines = shop.machines
    if any(len(job.machines) != machines for job in shop.jobs):
        raise InputError(
            "the job shop's text format needs as many operations in each job as there are machines"
        )
    if all(0 not in job.machines for job in shop.jobs):
        raise InputError("no job uses machine 0, so the text format would seem to count machines from 1")
    pairs = (zip(job.machines, job.durations, strict=True) for job in shop.jobs)
    return [(len(shop.jobs), machines), *([number for pair in job for number in pair] for job in pairs)]


def _flow_shop(shop: Any) -> Rows:
    """The OR-Library's, which is that of a job shop. Unlike a matrix, it cannot be read transposed."""
    if shop.objective != "makespan":
        raise InputError(f"the flow shop's text format cannot say that the objective is {shop.objective}")
    pairs = ([number for pair in enumerate(job.durations) for number in pair] for job in shop.jobs)
    return [(len(shop.jobs), shop.machines), *pairs]


def _flexible_job_shop(shop: Any) -> Rows:
    """Brandimarte's, with machines from 1."""
    rows: Rows = [(len(shop.jobs), shop.machines, shop.features()["flexibility"])]
    for job in shop.jobs:
        row = [len(job.operations)]
        for operation in job.operations:
            pairs = zip(operation.machines, operation.durations, strict=True)
            row += [len(operation.machines), *(n for machine, time in pairs for n in (machine + 1, time))]
        rows.append(row)
    return rows


def _coupled_tasks(instance: Any) -> Rows:
    return [(job.first, job.delay, job.second) for job in instance.jobs]


def _open_shop(shop: Any) -> Rows:
    return [(len(shop.jobs), shop.machines), *(job.durations for job in shop.jobs)]


def _hybrid_flow_shop(shop: Any) -> Rows:
    """Carlier and Neron's."""
    by_stage = zip(*(job.durations for job in shop.jobs), strict=True)
    return [(len(shop.jobs), len(shop.machines)), shop.machines, *by_stage]


def _project(project: Any) -> Rows:
    """Patterson's, in which activities count from 1."""
    activities = (
        [job.duration, *job.demands, len(job.successors), *(successor + 1 for successor in job.successors)]
        for job in project.jobs
    )
    return [(len(project.jobs), len(project.capacities)), project.capacities, *activities]


def _weighted_tardiness(instance: Any) -> Rows:
    """The OR-Library's."""
    jobs = instance.columns
    plain = instance.machines == 1 and instance.identical and not instance.traits() - {"weights"}
    if (
        instance.objective != "weighted_tardiness"
        or not plain
        or any(job.due is None for job in instance.jobs)
    ):
        raise InputError(
            f"machine has a usual text format only for 1||sum w_j T_j, not {instance.notation()}"
        )
    return [jobs.duration.tolist(), jobs.weight.tolist(), jobs.due.tolist()]


_WRITERS: dict[str, Callable[[Any], Rows]] = {
    "job_shop": _job_shop,
    "flow_shop": _flow_shop,
    "flexible_job_shop": _flexible_job_shop,
    "coupled_task_general": _coupled_tasks,
    "open_shop": _open_shop,
    "hybrid_flow_shop": _hybrid_flow_shop,
    "rcpsp": _project,
    "machine": _weighted_tardiness,
}
