"""Open shops by exhaustion: every order of the operations."""

import math
import random
from functools import cache

from problems.open_shop import OpenShop


def optimum(shop):
    """Any schedule can be listed by its starts, so orders in which a start goes back are left out."""

    def best(left, job_free, machine_free, last_start):
        if not left:
            return max(job_free)
        least = math.inf
        for j, k in left:
            if (start := (max(job_free[j], machine_free[k]), j)) > last_start:
                jobs, machines = list(job_free), list(machine_free)
                jobs[j] = machines[k] = start[0] + shop.jobs[j].durations[k]
                least = min(least, best(left - {(j, k)}, jobs, machines, start))
        return least

    operations = {(j, k) for j, job in enumerate(shop.jobs) for k, p in enumerate(job.durations) if p}
    return best(operations, [0] * len(shop.jobs), [0] * shop.machines, (0, -1))


def balanced(size, total, draw):
    """All jobs and machines have the same load, which makes an open shop hard."""
    rows = [[total // size] * size for _ in range(size)]
    for _ in range(size**3):
        (a, b), (c, d) = draw.sample(range(size), 2), draw.sample(range(size), 2)
        amount = draw.randint(0, min(rows[a][c], rows[b][d]))
        rows[a][c], rows[b][d] = rows[a][c] - amount, rows[b][d] - amount
        rows[a][d], rows[b][c] = rows[a][d] + amount, rows[b][c] + amount
    return OpenShop(jobs=[{"durations": row} for row in rows])


def random_case(seed):
    draw = random.Random(seed)
    if seed % 3:
        return balanced(3, 30, draw)
    machines = draw.randint(1, 2)
    return OpenShop(
        jobs=[{"durations": draw.choices(range(9), k=machines)} for _ in range(draw.randint(1, 3))]
    )


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(18))]


def large_cases():
    return [balanced(10, 1000, random.Random(1))]
