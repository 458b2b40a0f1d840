"""Every start of every group and every machine for every task, a time unit at a time."""

import random
from functools import cache
from itertools import product

from generators.task_groups import Laboratory
from problems.task_groups import TaskGroups

LAST_START = 80
"""Beyond anything that `draw` needs, and independent of the product's horizon."""


def penalty(group, start):
    rule, delay = group.penalty, start - group.preferred_start
    if rule.kind == "linear":
        return rule.coefficient * abs(delay)
    if rule.kind == "range" and delay < rule.lower:
        return rule.lower_coefficient * (rule.lower - delay)
    return rule.upper_coefficient * (delay - rule.upper) if rule.kind == "range" and delay > rule.upper else 0


def placements(instance, group):
    """(cost, start, end, the ways to occupy machines), cheapest first."""
    resting = {
        r.start + k * r.period + t for r in instance.rests for k in range(-9, 60) for t in range(r.duration)
    }
    starts = [
        start
        for start in range(instance.now, LAST_START)
        if start not in resting and any(a <= start <= b for a, b in group.windows or [(0, LAST_START)])
    ]
    found = []
    for start in starts if group.fixed_start is None else [group.fixed_start]:
        time, options = start, []
        for task in group.tasks:
            units = range(time + task.gap, time + task.gap + task.duration)
            machines = range(instance.machines[task.type]) if task.machine is None else [task.machine]
            options.append([{(task.type, machine, unit) for unit in units} for machine in machines])
            time = units.stop
        found.append((penalty(group, start), start, time, [set().union(*way) for way in product(*options)]))
    return sorted(found, key=lambda placement: placement[:2])


def optimum(instance):
    options = [placements(instance, group) for group in instance.groups]
    linked = {group for pair in instance.precedences for group in pair}
    order = sorted(range(len(options)), key=lambda group: (min(len(options[group]), 20), group not in linked))
    best = float("inf")

    def extend(spans, taken, cost):
        nonlocal best
        if len(spans) == len(order):
            best = cost
            return
        group = order[len(spans)]
        rest = sum(options[other][0][0] for other in order[len(spans) + 1 :])
        for price, start, end, ways in options[group]:
            if cost + price + rest >= best:
                break
            placed = spans | {group: (start, end)}
            if all(placed[a][1] <= placed[b][0] for a, b in instance.precedences if {a, b} <= placed.keys()):
                for way in ways:
                    if cost + price + rest < best and way.isdisjoint(taken):
                        extend(placed, taken | way, cost + price)

    if all(options):
        extend({}, frozenset(), 0)
    return None if best == float("inf") else best


def draw(seed, most=4, shortest=1):
    """All penalties, windows, rests, precedences, and groups under way that name some of their machines."""
    rng = random.Random(seed)
    machines, count, groups = (
        {"robot": rng.randint(1, 2), "oven": rng.randint(1, 3)},
        rng.randint(1, most),
        [],
    )
    for _ in range(count):
        lower = rng.randint(-3, 2)
        sides = {f"{side}_coefficient": rng.randint(0, 4) for side in ("lower", "upper")}
        penalties = [
            {"kind": "none"},
            *[{"kind": "linear", "coefficient": rng.randint(0, 5)}] * 2,
            {"kind": "range", "lower": lower, "upper": lower + rng.randint(0, 3)} | sides,
        ]
        tasks = [
            {
                "type": rng.choice(list(machines)),
                "duration": max(0, rng.randint(shortest, 4)),
                "gap": index and rng.randint(0, 2),
            }
            for index in range(rng.randint(1, 3))
        ]
        group = {
            "preferred_start": rng.randint(0, 2 * most),
            "tasks": tasks,
            "penalty": rng.choice(penalties),
        }
        if rng.random() < 0.25:
            group["fixed_start"] = rng.randint(-2, 2 * most)
            for task in tasks:
                task["machine"] = rng.choice([None, *range(machines[task["type"]])])
        if rng.random() < 0.3:
            opens = [rng.randint(0, 4 * most) for _ in range(rng.randint(1, 3))]
            group["windows"] = [(time, time + rng.randint(0, 5)) for time in opens]
        groups.append(group)
    order = rng.sample(range(count), count)
    precedences = [(a, b) for i, a in enumerate(order) for b in order[i + 1 :] if rng.random() < 0.5 / most]
    rests = [
        {"start": rng.randint(-3, 9), "duration": rng.randint(1, 3), "period": rng.choice([4, 6, 12])}
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    return TaskGroups(
        machines=machines, now=rng.randint(0, 4), groups=groups, precedences=precedences, rests=rests
    )


@cache
def solved(count):
    return [(instance := draw(seed), optimum(instance)) for seed in range(count)]


def small_cases():
    return solved(12)


def large_cases():
    return [Laboratory(groups=100, load=1.0).generate(0)]
