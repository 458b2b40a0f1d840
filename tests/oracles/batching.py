"""The optimum over every sequence of batches, and seeded instances of each class."""

import random
from functools import cache
from itertools import combinations

from generators.batching import RandomBatching
from problems.batching import Batching
from tests.oracles.machine_equal_length import ANY, INFINITY, SUMS, algebra, cost, draw


def optimum(instance):
    jobs = list(instance.jobs)
    combine, nothing = algebra(instance.objective)
    length = sum if instance.mode == "serial" else max

    @cache
    def best(free, left):
        values = []
        for count in range(1, len(left) + 1):
            for chosen in combinations(left, count):
                batch = [jobs[j] for j in chosen]
                if sum(job.size for job in batch) <= (instance.capacity or INFINITY):
                    start = max(free + instance.setup, *(job.release for job in batch))
                    end = start + length(job.duration for job in batch)
                    rest = best(end, left - set(chosen))
                    values.append(combine((rest, *(cost(instance.objective, job, end) for job in batch))))
        return min(values, default=nothing)

    value = best(0, frozenset(range(len(jobs))))
    return None if value == INFINITY else value


CLASSES = {
    "serial": {"modes": ["serial"], "capacities": [None, None, 2]},
    "bounded": {"modes": ["parallel"], "capacities": [1, 2, 2, 3]},
    "unbounded": {"modes": ["parallel"], "capacities": [None], "equal": False, "ordered": False},
    "unbounded equal": {"modes": ["parallel"], "capacities": [None], "ordered": False},
    "maxima": {"objectives": ANY[3:], "deadlines": True},
    "general": {"objectives": ANY, "equal": False, "ordered": False, "deadlines": True, "sizes": "any"},
}


def draw_batching(seed, modes=("serial", "parallel"), capacities=(None, 2, 3), objectives=SUMS, **shape):
    rng = random.Random(-seed - 1)
    mode = rng.choice(modes)
    machines = (2,) if mode == "parallel" or "sizes" in shape else (1,)
    like = draw(seed, objectives=objectives, machines=machines, **shape)
    setup = rng.choice([0, 1, 2, 3] if mode == "serial" else [0, 0, 0, 2])
    capacity = rng.choice(capacities)
    return Batching(mode=mode, capacity=capacity, setup=setup, objective=like.objective, jobs=like.jobs)


@cache
def case(name, seed):
    instance = draw_batching(seed, **CLASSES[name])
    return instance, optimum(instance)


def solved(name, count):
    return [case(name, seed) for seed in range(count)]


def small_cases():
    return [pair for name in CLASSES for pair in solved(name, 3)]


def large_cases():
    shapes = [{}, {"mode": "parallel", "capacity": 3}, {"mode": "parallel", "equal": False}]
    return [
        RandomBatching(jobs=150, objective="weighted_completion", **shape).generate(0) for shape in shapes
    ]
