"""Job shops by exhaustion: every interleaving of jobs or, with preemption, every choice at each instant."""

import random
from functools import cache
from itertools import count, product

from generators.shops import RandomJobShop
from problems.job_shop import JobShop


def optimum(shop):
    return _preemptive(shop) if shop.preemptive else _whole(shop)


def _put(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


def _whole(shop):
    @cache
    def best(done, job_free, machine_free):
        results = []
        for j, job in enumerate(shop.jobs):
            if done[j] < len(job.machines):
                machine, duration = job.machines[done[j]], job.durations[done[j]]
                end = max(job_free[j], machine_free[machine]) + duration if duration else job_free[j]
                machines = _put(machine_free, machine, end) if duration else machine_free
                results.append(best(_put(done, j, done[j] + 1), _put(job_free, j, end), machines))
        return min(results, default=max(job_free))

    return best((0,) * len(shop.jobs), (0,) * len(shop.jobs), (0,) * shop.machines)


def _preemptive(shop):
    units = [
        [
            machine
            for machine, duration in zip(job.machines, job.durations, strict=True)
            for _ in range(duration)
        ]
        for job in shop.jobs
    ]
    goal, states = tuple(map(len, units)), {(0,) * len(units)}
    for time in count():
        if goal in states:
            return time
        following = set()
        for state in states:
            wanted = {}
            for j, done in enumerate(state):
                if done < goal[j]:
                    wanted.setdefault(units[j][done], []).append(j)
            for chosen in product(*wanted.values()):
                following.add(tuple(done + (j in chosen) for j, done in enumerate(state)))
        states = following
    raise AssertionError


def random_case(seed):
    """Every other case is preemptive. Some have zero durations, and skip or revisit machines."""
    draw = random.Random(seed)
    jobs = []
    for _ in range(draw.choice([1, 3, 3, 3, 3])):
        regular = seed % 3
        machines = draw.sample(range(3), 3) if regular else draw.choices(range(3), k=draw.randint(1, 4))
        jobs.append({"machines": machines, "durations": [draw.randint(bool(regular), 7) for _ in machines]})
    return JobShop(jobs=jobs, preemptive=bool(seed % 2))


@cache
def small_cases():
    return [(shop, optimum(shop)) for shop in map(random_case, range(42))]


def large_cases():
    return [RandomJobShop(20, 15, preemptive=preemptive).generate(1) for preemptive in (False, True)]
