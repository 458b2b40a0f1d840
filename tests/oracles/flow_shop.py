"""Permutation flow shops by exhaustion: every order of the jobs."""

import random
from functools import cache
from itertools import permutations

from generators.shops import RandomFlowShop
from problems.flow_shop import FlowShop

MAGNITUDES = [range(1, 100), range(4), [0, 0, 1, 7, 30], [1, 2, 10**6, 10**6 + 1, 10**11]]


def cost(shop, order):
    free, ends = [0] * (shop.machines + 1), []
    for job in order:
        for machine, duration in enumerate(shop.jobs[job].durations, 1):
            free[machine] = max(free[machine - 1], free[machine]) + duration
        ends.append(free[-1])
    return ends[-1] if shop.objective == "makespan" else sum(ends)


def optimum(shop):
    return min(cost(shop, order) for order in permutations(range(len(shop.jobs))))


def random_case(seed):
    draw = random.Random(seed)
    machines, durations = draw.choice([1, 2, 4, 5, 7]), MAGNITUDES[seed % 4]
    jobs = [
        {"durations": draw.choices(durations, k=machines)} for _ in range(draw.choice([1, 4, 5, 6, 6, 6]))
    ]
    return FlowShop(objective=draw.choice(["makespan", "total_completion"]), jobs=jobs)


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(80))]


def large_cases():
    return [RandomFlowShop(jobs=30, machines=20).generate(1)]
