"""Hybrid flow shops by exhaustion: at each stage, every order of the jobs and every choice of machines."""

import random
from functools import cache
from itertools import permutations, product

from generators.shops import RandomHybridFlowShop
from problems.hybrid_flow_shop import HybridFlowShop


def optimum(shop):
    states = {(0,) * len(shop.jobs)}
    for stage, machines in enumerate(shop.machines):
        durations = [job.durations[stage] for job in shop.jobs]
        busy = [job for job, duration in enumerate(durations) if duration]
        following = set()
        for ready, order, places in product(
            states, permutations(busy), product(range(machines), repeat=len(busy))
        ):
            ends, free = list(ready), [0] * machines
            for job, machine in zip(order, places, strict=True):
                ends[job] = free[machine] = max(ready[job], free[machine]) + durations[job]
            following.add(tuple(ends))
        states = set()
        for ends in sorted(following):
            if not any(all(a <= b for a, b in zip(other, ends, strict=True)) for other in states):
                states.add(ends)
    return min(map(max, states))


def random_case(seed):
    draw = random.Random(seed)
    machines = draw.choices([1, 2, 2, 2, 3], k=draw.choice([1, 2, 3, 3]))
    durations = range(0 if seed % 3 == 0 else 2, 10)
    jobs = [
        {"durations": draw.choices(durations, k=len(machines))} for _ in range(draw.choice([1, 4, 4, 4, 4]))
    ]
    return HybridFlowShop(machines=machines, jobs=jobs)


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(30))]


def large_cases():
    return [RandomHybridFlowShop(jobs=30, stages=10).generate(1)]
