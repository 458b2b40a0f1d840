"""Flexible job shops by exhaustion: any job's next operation goes last on any of its machines."""

import random
from functools import cache

from generators.shops import RandomFlexibleJobShop
from problems.flexible_job_shop import FlexibleJobShop

MAGNITUDES = [range(1, 20), range(4), range(2, 6), [0, 1, 2, 10**6, 10**6 + 1, 10**11]]


def replaced(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


def optimum(shop):
    @cache
    def best(done, ready, free):
        makespans = []
        for index, job in enumerate(shop.jobs):
            for operation in job.operations[done[index] : done[index] + 1]:
                for machine, duration in zip(operation.machines, operation.durations, strict=True):
                    end = max(ready[index], free[machine]) + duration if duration else ready[index]
                    busy = replaced(free, machine, end) if duration else free
                    makespans.append(
                        best(replaced(done, index, done[index] + 1), replaced(ready, index, end), busy)
                    )
        return min(makespans, default=max(ready))

    return best((0,) * len(shop.jobs), (0,) * len(shop.jobs), (0,) * shop.machines)


def random_case(seed):
    draw = random.Random(seed)
    machines = draw.choice([[0], [0, 1], [0, 1], [0, 1, 2], [1, 4, 2]])

    def operation():
        own = draw.sample(machines, min(len(machines), draw.randint(1, 2)))
        return {"machines": own, "durations": draw.choices(MAGNITUDES[seed % 4], k=len(own))}

    lengths = draw.choice([[2], [3, 2, 2], [3, 3, 1], [2, 2, 2, 1], [4, 4]])
    return FlexibleJobShop(jobs=[{"operations": [operation() for _ in range(n)]} for n in lengths])


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(60))]


def large_cases():
    return [RandomFlexibleJobShop(jobs=20, machines=10, operations=15).generate(1)]
