"""Projects by exhaustion: every order of the jobs, each at the first instant at which it fits."""

import random
from functools import cache
from itertools import count

from generators.rcpsp import RandomRcpsp
from problems.rcpsp import Rcpsp


def optimum(project):
    jobs = project.jobs

    def fits(job, start, starts):
        for time in range(start, start + job.duration):
            running = [job, *(jobs[j] for j, s in starts if s <= time < s + jobs[j].duration)]
            if any(sum(other.demands[r] for other in running) > c for r, c in enumerate(project.capacities)):
                return False
        return True

    @cache
    def best(starts):
        ends = {j: start + jobs[j].duration for j, start in starts}
        results = []
        for j, job in enumerate(jobs):
            before = [i for i, other in enumerate(jobs) if j in other.successors]
            if j not in ends and all(i in ends for i in before):
                release = max((ends[i] for i in before), default=0)
                results.append(best(starts | {(j, next(t for t in count(release) if fits(job, t, starts)))}))
        return min(results) if results else max(ends.values())

    return best(frozenset())


def random_case(seed):
    """Successors may have lower numbers, and a job of duration 0 may ask for more than there is."""
    draw = random.Random(seed)
    size, capacities = (
        draw.choice([1, 5, 6, 6, 6]),
        draw.choices([2, 3, 4, 5], k=draw.choice([0, 1, 2, 2, 2])),
    )
    rank, jobs = draw.sample(range(size), size), []
    for index in range(size):
        duration = draw.randint(0, 5)
        jobs.append(
            {
                "duration": duration,
                "demands": [draw.randint(0, capacity - 1 if duration else 9) for capacity in capacities],
                "successors": [j for j in range(size) if rank[j] > rank[index] and draw.random() < 0.2],
            }
        )
    return Rcpsp(capacities=capacities, jobs=jobs)


@cache
def small_cases():
    return [(project, optimum(project)) for project in map(random_case, range(40))]


def large_cases():
    return [RandomRcpsp(jobs=120).generate(1)]
