"""A Lagrangian bound on the cost still to come.

Each job has a price, which it earns whenever it runs, any number of times. What one machine can then earn
from a time on is a shortest path. At the best prices this is the bound of the time-indexed LP. They are
sought with Shor's r-algorithm, a subgradient method that stretches space along the difference of successive
gradients.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.jobs import NEVER
from solvers.jit import expired, kernel
from solvers.machine.equal_length.labels.model import Jobs, Resource, cost

Reals = NDArray[np.float64]
Integers = NDArray[np.int64]

POINTS_A_JOB = 60
COARSE_POINTS_A_JOB = 30
"""For when each point has batches of many lengths."""
MOST_POINTS = 400_000
DILATION = 2.5


class Outlook(NamedTuple):
    """A batch that starts in [points[i], points[i] + width) is priced as if it started at points[i]."""

    points: Integers
    width: int
    prices: Reals
    ahead: Reals
    """The least cost, less prices, of one machine from each point on; the last entry is 0."""


@kernel
def locate(points: Integers, width: int, time: int) -> int:
    """The first point that can stand for a start at or after `time`."""
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle] <= time else (low, middle)
    return low - 1 if low and time < points[low - 1] + width else low


def time_points(jobs: Jobs, resource: Resource) -> tuple[Integers, int]:
    """Points and a width that cover every start of a left-shifted schedule; none if too many are needed."""
    origins = np.unique(np.maximum(jobs["release"], resource.setup))
    steps, budget = jobs["duration"] + resource.setup, POINTS_A_JOB * len(jobs)
    if not resource.serial and steps.min() == steps.max():
        points = np.unique(origins[:, None] + steps[0] * np.arange(len(jobs)))
        if len(points) <= budget:
            return points, 1
    else:
        budget = COARSE_POINTS_A_JOB * len(jobs)
    lengths = np.minimum(np.diff(origins, append=NEVER), steps.sum())
    unit = math.gcd(resource.setup, *jobs["duration"].tolist(), *origins.tolist())
    width = min(unit * -(-int(lengths.sum()) // (budget * unit)), int(steps.min()))
    if lengths.sum() // width > MOST_POINTS:
        return origins[:0], 1
    runs = [
        np.arange(origin, origin + length, width) for origin, length in zip(origins, lengths, strict=True)
    ]
    return np.concatenate(runs), width


@kernel
def _fill(
    jobs: Jobs, prices: Reals, wanted: Integers, count: int, end: int, longest: int, room: int, gains: Reals
) -> tuple[float, int]:
    """Move the most rewarding jobs for a batch to the front of `wanted`; return their net cost and number."""
    taken = 0
    for at in range(count):
        j = wanted[at]
        if end > jobs[j].limit or jobs[j].duration > longest or cost(jobs[j], end) >= prices[j]:
            continue
        gain = (cost(jobs[j], end) - prices[j]) / jobs[j].size
        if taken == room and gain >= gains[room - 1]:
            continue
        taken = min(taken + 1, room)
        place = taken - 1
        wanted[at] = wanted[place]
        while room < count and place and gains[place - 1] > gain:
            wanted[place], gains[place] = wanted[place - 1], gains[place - 1]
            place -= 1
        wanted[place], gains[place] = j, gain
    total = 0.0
    for at in range(taken):
        total += gains[at]
    return total, taken


@kernel
def _last_rewarding_start(job: Any, price: float) -> float:
    if price <= 0:
        return -np.inf
    return min(float(job.limit), job.due + price / job.slope + 1 if job.slope else np.inf) - job.duration


class _Work(NamedTuple):
    lengths: Integers
    """The lengths that a batch can have, rising."""
    chosen: Integers
    """By point: the length of the best batch there, or 0 to wait."""
    wanted: Integers
    gains: Reals


@kernel
def _sweep(jobs: Jobs, resource: Resource, outlook: Outlook, work: _Work) -> int:
    """Fill `outlook.ahead` backwards, over the jobs released and still rewarding. Return the effort."""
    points, width, prices, ahead = outlook
    lengths, chosen, wanted, gains = work
    last = np.empty(len(jobs))
    for j in range(len(jobs)):
        last[j] = _last_rewarding_start(jobs[j], prices[j])
    count, next_entry, next_exit, effort = 0, np.inf, -1, len(points) + len(jobs) ** 2
    for point in range(len(points) - 1, -1, -1):
        start = points[point]
        if start <= next_entry or start < next_exit:
            count, next_entry, next_exit = 0, -np.inf, -1
            for j in range(len(jobs)):
                if last[j] < start:
                    next_entry = max(next_entry, last[j])
                elif jobs[j].release <= start:
                    wanted[count], next_exit = j, max(next_exit, jobs[j].release)
                    count += 1
        ahead[point], chosen[point] = ahead[point + 1], 0
        for index in range(len(lengths) if count else 0):
            room, end = index + 1 if resource.serial else resource.capacity, start + lengths[index]
            value, taken = _fill(jobs, prices, wanted, count, end, lengths[index], room, gains)
            effort += count + 10
            if resource.serial and taken < room:
                break
            value += ahead[locate(points, width, end + resource.setup)]
            if value < ahead[point]:
                ahead[point], chosen[point] = value, lengths[index]
    return effort


@kernel
def _evaluate(
    jobs: Jobs, resource: Resource, outlook: Outlook, work: _Work, gradient: Reals
) -> tuple[float, int]:
    """The bound at `outlook.prices` and the effort that it took; `gradient` shows where it rises."""
    points, width, prices, ahead = outlook
    effort = _sweep(jobs, resource, outlook, work)
    bound = resource.machines * ahead[0]
    for j in range(len(jobs)):
        bound += min(prices[j], jobs[j].penalty)
        gradient[j] = 1.0 if prices[j] < jobs[j].penalty else 0.0
    point = 0
    while point < len(points):
        start, length, count = points[point], work.chosen[point], 0
        if not length:
            point += 1
            continue
        for j in range(len(jobs)):
            work.wanted[count] = j
            count += jobs[j].release <= start
        room = length // jobs[0].duration if resource.serial else resource.capacity
        _, taken = _fill(jobs, prices, work.wanted, count, start + length, length, room, work.gains)
        for at in range(taken):
            gradient[work.wanted[at]] -= resource.machines / jobs[work.wanted[at]].size
        point = locate(points, width, start + length + resource.setup)
    return bound, effort


class Pricer:
    """Improves the prices step by step. `outlook` and `bound` belong to the best so far."""

    def __init__(self, jobs: Jobs, resource: Resource) -> None:
        self._jobs, self._resource = jobs, resource
        points, width = time_points(jobs, resource)
        lengths = np.unique(jobs["duration"])
        if resource.serial:
            lengths = lengths[0] * np.arange(1, resource.capacity + 1)
        count = len(jobs)
        self._work = _Work(
            lengths, np.zeros(len(points), np.int64), np.zeros(count, np.int64), np.zeros(count)
        )
        earliest = np.maximum(jobs["release"], resource.setup) + jobs["duration"]
        prices = (jobs["slope"] * np.maximum(0, earliest - jobs["due"])).astype(np.float64)
        self.outlook = Outlook(points, width, prices.copy(), np.zeros(len(points) + 1))
        self._trial = Outlook(points, width, prices, np.zeros(len(points) + 1))
        self.bound = float(prices.sum())
        self.converged = len(points) == 0
        self.evaluations = self._effort = 0
        scale = np.where(jobs["penalty"] < NEVER, jobs["penalty"], jobs["slope"] * lengths[0]).astype(
            np.float64
        )
        self._space = np.eye(count) * max(1.0, scale.mean())
        self._gradient = np.zeros(count)
        self._step = 1.0
        if not self.converged:
            self._try()

    def improve(self, effort: int, enough: float, timer: Reals) -> None:
        """Go on for so many looks at a job, or until the bound passes `enough`."""
        stop = self._effort + effort
        while not self.converged and self._effort < stop and self.bound <= enough and not expired(timer):
            direction, before, steps = _direction(self._space, self._gradient), self._gradient.copy(), 0
            while steps == 0 or ((direction * self._gradient).sum() > 0 and self.bound <= enough):
                self._trial.prices[:] += self._step * direction
                self._try()
                steps += 1
                self._step *= 1.2 if steps > 2 else 1.0
                if steps > 500 or expired(timer):
                    break
            self._step *= 0.95 if steps == 1 else 1.0
            _dilate(self._space, self._gradient - before)
            self.converged = steps * self._step * np.abs(direction).sum() < 1e-3 + 1e-9 * abs(self.bound)
        np.clip(self.outlook.prices, 0, self._jobs["penalty"], out=self.outlook.prices)
        if len(self.outlook.points):
            spare = np.zeros(len(self._jobs))
            self.bound, _ = _evaluate(self._jobs, self._resource, self.outlook, self._work, spare)

    def _try(self) -> None:
        bound, effort = _evaluate(self._jobs, self._resource, self._trial, self._work, self._gradient)
        self.evaluations, self._effort = self.evaluations + 1, self._effort + effort
        if bound > self.bound:
            self.bound, self.outlook.prices[:] = bound, self._trial.prices


@kernel
def _unit_in(space: Reals, vector: Reals) -> Reals:
    """A gradient as seen in the stretched space, at length 1."""
    seen = np.zeros(len(vector))
    for i in range(len(vector)):
        if vector[i]:
            for k in range(len(vector)):
                seen[k] += space[i, k] * vector[i]
    squares = 1e-300
    for k in range(len(seen)):
        squares += seen[k] ** 2
    for k in range(len(seen)):
        seen[k] /= math.sqrt(squares)
    return seen


@kernel
def _direction(space: Reals, gradient: Reals) -> Reals:
    seen, direction = _unit_in(space, gradient), np.zeros(len(gradient))
    for i in range(len(seen)):
        total = 0.0
        for k in range(len(seen)):
            total += space[i, k] * seen[k]
        direction[i] = total
    return direction


@kernel
def _dilate(space: Reals, change: Reals) -> None:
    axis, image = _unit_in(space, change), _direction(space, change)
    for i in range(len(axis)):
        for k in range(len(axis)):
            space[i, k] += (1 / DILATION - 1) * image[i] * axis[k]
