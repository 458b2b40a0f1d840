"""General coupled tasks by exhaustion: every whole start if times are small, else every order of tasks."""

import random
from functools import cache
from itertools import count, pairwise, permutations

from generators.coupled_task_general import RandomCoupledTaskGeneral
from problems.coupled_task_general import CoupledTaskGeneral


def by_starts(instance):
    """A job is a pattern of bits, one for each unit of time that it takes."""
    patterns = [2**j.first - 1 + ((2**j.second - 1) << (j.first + j.delay)) for j in instance.jobs]

    @cache
    def fits(left, taken, horizon):
        """Whether the jobs `left` fit, where time has been cut off up to the last start."""
        return not left or any(
            fits(left - {job}, taken >> start | patterns[job], horizon - start)
            for job in left
            for start in range(min(taken.bit_length(), horizon - patterns[job].bit_length()) + 1)
            if not taken >> start & patterns[job]
        )

    work = sum(job.first + job.second for job in instance.jobs)
    return next(horizon for horizon in count(work) if fits(frozenset(range(len(patterns))), 0, horizon))


def by_orders(instance):
    """The earliest starts of an order are longest paths. If they do not settle, the order is impossible."""
    jobs = instance.jobs
    tasks = [
        (j, offset, n)
        for j, one in enumerate(jobs)
        for offset, n in ((0, one.first), (one.first + one.delay, one.second))
    ]
    makespans = []
    for order in permutations(tasks):
        starts = [0] * len(jobs)
        for _ in range(len(jobs) + 1):
            before = starts.copy()
            for (job, offset, length), (later, own, _) in pairwise(order):
                starts[later] = max(starts[later], starts[job] + offset + length - own)
        if starts == before:
            makespans.append(max(starts[job] + offset + length for job, offset, length in tasks))
    return min(makespans)


def instance_of(rows):
    return CoupledTaskGeneral(jobs=[{"first": a, "delay": delay, "second": b} for a, delay, b in rows])


def small_times(seed):
    draw = random.Random(seed)
    longest, delays = draw.choice([(2, range(7)), (4, range(2, 15)), (5, range(12)), (3, range(8, 14))])
    rows = [(draw.randint(1, longest), draw.choice(delays), draw.randint(1, longest)) for _ in range(5)]
    return instance_of(rows[: draw.choice([1, 4, 5, 5])] + rows[: seed % 3 == 0])


def mixed_times(seed):
    draw, sizes = random.Random(seed), [1, 2, 10**6, 10**6 + 1, 10**11]
    return instance_of(
        (draw.choice(sizes), sum(draw.choices(sizes, k=draw.randint(0, 4))), draw.choice(sizes))
        for _ in range(3)
    )


@cache
def small_cases():
    small = [(instance, by_starts(instance)) for instance in map(small_times, range(60))]
    return small + [(instance, by_orders(instance)) for instance in map(mixed_times, range(20))]


def large_cases():
    return [RandomCoupledTaskGeneral(jobs=150, category="large").generate(1)]
