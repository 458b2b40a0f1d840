"""PyJobShop on one thread, run in its own environment by benchmarks.shops and benchmarks.field.

Reads a line of JSON with an instance, a time limit and perhaps CP-SAT's parameters, and answers with one. The
clock covers model building and search, as ours does. A stage of a hybrid flow shop is one renewable resource,
which has no symmetry.
"""

import json
import sys
import time
from itertools import pairwise
from typing import Any

from pyjobshop import Model, SolveStatus


def add_project(model: Any, instance: dict[str, Any]) -> dict[tuple[int, int], Any]:
    resources = [model.add_renewable(capacity) for capacity in instance["capacities"]]
    tasks = [model.add_task() for _ in instance["jobs"]]
    for task, job in zip(tasks, instance["jobs"], strict=True):
        model.add_mode(task, resources, job["duration"], job["demands"])
        for successor in job["successors"]:
            model.add_end_before_start(task, tasks[successor])
    return {(index, 0): task for index, task in enumerate(tasks)}


def add_shop(model: Any, instance: dict[str, Any]) -> dict[tuple[int, int], Any]:
    problem, jobs, tasks = instance["problem"], instance["jobs"], {}
    stages = instance.get("machines", [1] * len(jobs[0]["durations"]))
    machines = [model.add_renewable(count) if count > 1 else model.add_machine() for count in stages]
    for index, job in enumerate(jobs):
        owner, own = model.add_job(), [model.add_machine()] if problem == "open_shop" else []
        chain = [model.add_task(owner) for _ in job["durations"]]
        for place, machine in enumerate(job.get("machines", range(len(stages)))):
            demands = [int(stages[machine] > 1), *[0] * len(own)]
            model.add_mode(chain[place], [machines[machine], *own], job["durations"][place], demands)
            tasks[index, place] = chain[place]
        for before, after in pairwise([] if own else chain):
            model.add_end_before_start(before, after)
    return tasks


def add_flexible_shop(model: Any, instance: dict[str, Any]) -> dict[tuple[int, int], Any]:
    jobs, tasks = [job["operations"] for job in instance["jobs"]], {}
    machines = [
        model.add_machine() for _ in range(1 + max(max(one["machines"]) for job in jobs for one in job))
    ]
    for index, job in enumerate(jobs):
        owner = model.add_job()
        for place, operation in enumerate(job):
            tasks[index, place] = model.add_task(owner)
            for machine, duration in zip(operation["machines"], operation["durations"], strict=True):
                model.add_mode(tasks[index, place], machines[machine], duration)
            if place:
                model.add_end_before_start(tasks[index, place - 1], tasks[index, place])
    return tasks


def pieces(instance: dict[str, Any], times: dict[tuple[int, int], Any]) -> list[tuple[Any, ...]]:
    free, result = [[0] * count for count in instance.get("machines", [])], []
    for (job, place), task in sorted(times.items(), key=lambda item: item[1].start):
        machine = None
        if free:
            machine = free[place].index(min(free[place]))
            free[place][machine] = task.end
        elif instance["problem"] == "flexible_job_shop":
            [machine] = task.resources
        elif instance["problem"] != "rcpsp":
            machine = instance["jobs"][job]["machines"][place] if instance["problem"] == "job_shop" else place
        result.append((job, place, machine, task.start, task.end))
    return result


def solve(instance: dict[str, Any], limit: float, parameters: dict[str, Any] | None = None) -> dict[str, Any]:
    started, model = time.perf_counter(), Model()
    builders = {"rcpsp": add_project, "flexible_job_shop": add_flexible_shop}
    tasks = builders.get(instance["problem"], add_shop)(model, instance)
    result = model.solve(time_limit=limit, display=False, num_workers=1, **(parameters or {}))
    seconds = time.perf_counter() - started
    schedule = pieces(instance, dict(zip(tasks, result.best.tasks, strict=False)))
    return {"proven": result.status == SolveStatus.OPTIMAL, "time": seconds, "schedule": schedule}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(**json.loads(line))), flush=True)
