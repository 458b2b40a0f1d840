"""Setup shops by exhaustion: every order of the jobs and every choice of machines."""

import random
from functools import cache
from itertools import permutations, product

from generators.setup_shop import RandomSetupShop
from problems.setup_shop import SetupShop


def criteria(shop, order, machines):
    ends, total = {}, 0
    for index in order:
        job, setups = shop.jobs[index], shop.setups_of(machines[index])
        earlier = [other for other in ends if machines[other] == machines[index]]
        setup = (
            setups.between[shop.jobs[earlier[-1]].family][job.family]
            if earlier
            else setups.initial[job.family]
        )
        waits = [ends[earlier[-1]] + setup if earlier else setup]
        for other, end in ends.items():
            if index in shop.jobs[other].successors or (
                job.group is not None and job.group == shop.jobs[other].group
            ):
                waits.append(end)
        ends[index], total = max(waits) + job.duration, total + setup
    last = {machines[index]: shop.jobs[index].family for index in order}
    return max(ends.values()), total + sum(shop.setups_of(m).teardown[family] for m, family in last.items())


def optimum(shop):
    pairs = [
        criteria(shop, order, machines)
        for order in permutations(range(len(shop.jobs)))
        if all(order.index(j) < order.index(later) for j in order for later in shop.jobs[j].successors)
        for machines in product(*(job.machines or range(shop.machines) for job in shop.jobs))
    ]
    first, second = min(pair if shop.first == "makespan" else pair[::-1] for pair in pairs)
    return first * shop.scale() + second


def random_case(seed, size=None):
    """Setups need not keep the triangle inequality, nor be 0 within a family."""
    draw = random.Random(seed)
    size, machines = size or draw.choice([1, 4, 5, 5]), draw.choice([1, 2, 2, 3])
    rank = draw.sample(range(size), size)

    def row():
        return draw.choices([0, 0, 1, 3, 8], k=3)

    setups = [
        {"between": [row(), row(), row()], "initial": row(), "teardown": row()}
        for _ in range(draw.choice([1, machines]))
    ]
    jobs = [
        {
            "duration": draw.randint(1, 6),
            "machines": draw.choice([None, *[draw.choices(range(machines), k=2)] * 3]),
            "family": draw.randrange(3),
            "group": draw.choice([None, 0, 7]),
            "successors": [j for j in range(size) if rank[j] > rank[index] and draw.random() < 0.8 / size],
        }
        for index in range(size)
    ]
    return SetupShop(
        machines=machines, setups=setups, jobs=jobs, first="setup" if seed % 3 == 2 else "makespan"
    )


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(30))]


def large_cases():
    return RandomSetupShop("job", jobs=20, machines=5).generate(1)
