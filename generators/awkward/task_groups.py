"""Awkward instances of `task_groups`: each penalty, windows, rests, precedences and groups under way."""

from collections.abc import Callable
from typing import Any

from generators.awkward.draw import COSTS, TIMES, Draw
from generators.awkward.form import Form

FORM = Form(
    jobs=("groups",),
    lengths=("duration", "gap", "lower", "upper", "period"),
    dates=("now", "preferred_start", "windows", "fixed_start", "start"),
    weights=("coefficient", "lower_coefficient", "upper_coefficient"),
)

Part = dict[str, Any]


def instance(draw: Draw) -> dict[str, Any]:
    types = "abc"[: draw.stream.choice([1, 1, 1, 2, 2, 3])]
    machines = {kind: draw.stream.choice([1, 1, 1, 1, 2, 2, 3]) for kind in types}
    kinds = (*TIMES, "large")
    duration, gap = (
        draw.quantity("durations", kinds, zeros=True),
        draw.quantity("durations", kinds, zeros=True),
    )
    cost = draw.quantity("costs", COSTS, zeros=True)
    chains = [_tasks(draw, list(machines), duration, gap) for _ in range(draw.jobs)]
    lengths = [task["duration"] for tasks in chains for task in tasks]
    spread = draw.stream.choice([0.1, 0.3, 0.3, 0.6, 1])
    groups = [_group(draw, tasks, lengths, spread, cost) for tasks in chains]
    now = draw.stream.choice([0, draw.origin(), draw.origin() + draw.span(lengths, spread / 2)])
    data: Part = {"machines": machines, "now": now, "groups": draw.with_copies(groups)}
    if draw.has("under way", one_in=4):
        for group in range(min(draw.jobs, draw.stream.integer(1, 2))):
            data["groups"][group] = _under_way(draw, groups[group], machines, now)
    if draw.has("precedences", one_in=4):
        data["precedences"] = draw.precedences()
    if draw.has("rests", one_in=4):
        period = 2 + draw.span(lengths, 0.5)
        data["rests"] = [_rest(draw, period * turns) for turns in range(1, draw.stream.integer(2, 3))]
    return data


def _tasks(draw: Draw, kinds: list[str], duration: Callable[[], int], gap: Callable[[], int]) -> list[Part]:
    return [
        {"type": draw.stream.choice(kinds), "duration": duration(), "gap": gap() if task else 0}
        for task in range(draw.stream.choice([1, 1, 2, 2, 3]))
    ]


def _group(draw: Draw, tasks: list[Part], lengths: list[int], spread: float, cost: Callable[[], int]) -> Part:
    group: Part = {"preferred_start": draw.origin() + draw.span(lengths, spread), "tasks": tasks}
    kind = draw.stream.choice(draw.option("penalties", [["linear"], ["linear", "linear", "range", "none"]]))
    group["penalty"] = {"kind": kind}
    if kind == "linear":
        group["penalty"]["coefficient"] = cost()
    elif kind == "range":
        lower, upper = sorted(draw.span(lengths, 0.2) * draw.stream.choice([-1, 1]) for _ in range(2))
        group["penalty"] |= {"lower": lower, "upper": upper}
        group["penalty"] |= {"lower_coefficient": cost(), "upper_coefficient": cost()}
    if draw.has("windows", one_in=4):
        openings = [draw.origin() + draw.span(lengths, 1) for _ in range(draw.stream.integer(0, 3))]
        width = draw.stream.choice([0, 0.2, 1])
        group["windows"] = [[opens, opens + draw.span(lengths, width)] for opens in openings]
    return group


def _under_way(draw: Draw, group: Part, machines: dict[str, int], now: int) -> Part:
    start = now + draw.span([task["duration"] for task in group["tasks"]], 1) * draw.stream.choice(
        [-1, -1, 1]
    )
    tasks = [
        task | {"machine": draw.stream.integer(0, machines[task["type"]] - 1)} if draw.chance(0.5) else task
        for task in group["tasks"]
    ]
    return group | {"fixed_start": start, "tasks": tasks}


def _rest(draw: Draw, period: int) -> Part:
    start, duration = draw.stream.integer(-period, period), draw.stream.integer(1, period - 1)
    return {"start": start, "duration": duration, "period": period}
