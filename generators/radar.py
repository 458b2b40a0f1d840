"""The instances of Baptiste and Sadykov's appendix: Table 1, and the random scheme of section C."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from generators.stream import Stream
from problems.errors import unknown
from problems.radar import Radar, RadarJob

# The horizon, and each job's count, duration, period and cost, which is the same early and late.
_BIB = {
    "bib2": (150, [(4, 9, 35, 10), (4, 13, 35, 10), (12, 5, 5, 1)]),
    "bib3": (208, [(4, 9, 50, 10), (4, 9, 50, 10), (4, 13, 50, 10), (4, 13, 50, 10), (6, 5, 5, 1)]),
    "bib5": (200, [(4, 6, 50, 2), (4, 6, 50, 2), (5, 6, 40, 2), (4, 9, 50, 1), (4, 9, 50, 1), (5, 9, 40, 1)]),
}
_TRIES = 200
_BATCH = 500


def _instance(horizon: int, rows: list[tuple[int, int, int, int, int]], name: str | None = None) -> Radar:
    jobs, previous = [], 0
    for count, duration, period, early, late in rows:
        previous -= duration
        times = {"duration": duration, "period": period, "previous_start": previous}
        jobs.append(
            RadarJob.model_validate({"count": count, "early_cost": early, "late_cost": late, **times})
        )
    return Radar(name=name, horizon=horizon, jobs=tuple(jobs))


@dataclass(frozen=True)
class RadarBib:
    names: tuple[str, ...] | str = tuple(_BIB)

    def __post_init__(self) -> None:
        if not self.names:
            raise ValueError(f"names must hold at least one of {', '.join(_BIB)}")
        for name in self._chosen():
            if name not in _BIB:
                raise ValueError(unknown("bib instance", name, _BIB))

    def _chosen(self) -> list[str]:
        return [self.names] if isinstance(self.names, str) else list(dict.fromkeys(self.names))

    def generate(self, seed: int) -> list[Radar]:
        return [
            _instance(_BIB[name][0], [(*row, row[-1]) for row in _BIB[name][1]], name)
            for name in self._chosen()
        ]


@dataclass(frozen=True)
class RadarRandom:
    """Counts are uniform given their sum, `operations`; durations given the work, `density * horizon`."""

    horizon: int = 250
    density: float = 0.75
    operations: int = 30
    jobs: int = 3
    early_cost: int = 1
    late_cost: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.horizon <= 10**9:
            raise ValueError(f"horizon must be from 1 to 10^9, not {self.horizon}")
        if not 0 < self.density <= 1:
            raise ValueError(f"density must be above 0 and at most 1, not {self.density}")
        if not 1 <= self.jobs <= min(self.operations, 10**4):
            raise ValueError(f"jobs must be from 1 to operations ({self.operations}), and at most 10000")
        if self.operations > self._work:
            raise ValueError(f"{self.operations} operations do not fit in density * horizon = {self._work}")
        if self.jobs == 1 and self._work % self.operations:
            raise ValueError(f"one job cannot split {self._work} into {self.operations} equal operations")
        if min(self.early_cost, self.late_cost) < 0:
            raise ValueError("early_cost and late_cost must not be negative")

    @property
    def _work(self) -> int:
        # Exactly: in floats, 0.29 * 100 would round down to 28.
        return math.floor(Fraction(str(self.density)) * self.horizon)

    def generate(self, seed: int) -> Radar:
        stream, ones = Stream(seed), np.ones(self.jobs, np.int64)
        for _ in range(_TRIES):
            counts = _draw(stream, ones, 2 * (self.operations // self.jobs), self.operations)
            if counts is None:
                continue
            durations = _draw(stream, counts, 2 * (self._work // self.operations), self._work)
            if durations is not None:
                rows = [
                    (count, duration, self.horizon // count, self.early_cost, self.late_cost)
                    for count, duration in zip(counts.tolist(), durations.tolist(), strict=True)
                ]
                return _instance(self.horizon, rows)
        raise ValueError(
            f"found no {self.jobs} jobs with {self.operations} operations whose durations add up to "
            f"{self._work}; use more jobs or fewer operations"
        )


def _draw(stream: Stream, weights: NDArray[np.int64], top: int, total: int) -> NDArray[np.int64] | None:
    """A vector uniform among those in 1..top whose weighted sum is `total`; None if a batch holds none.

    Plain rejection fails when `total` is far from the mean. Drawing x with a probability proportional to
    exp(-tilt * weight * x) moves the mean there, and weighs all vectors of the right sum alike.
    """
    excess, most = total - int(weights.sum()), (top - 1) * int(weights.sum())
    if 2 * excess > most:
        mirrored = _draw(stream, weights, top, int(weights.sum()) + most - excess)
        return None if mirrored is None else top + 1 - mirrored
    rates = _tilt(weights, top, excess) * weights
    uniform = stream.integers(0, 2**52 - 1, (_BATCH * (len(weights) + 1))).reshape(_BATCH, -1) / 2**52
    values = np.minimum(-np.log1p(uniform[:, 1:] * np.expm1(-rates * top)) / rates, top - 1).astype(np.int64)
    # The entry of least weight is not drawn but solved for, and accepted with its own probability.
    free = weights.argmin()
    values[:, free] = 0
    values[:, free], remainder = np.divmod(excess - values @ weights, weights[free])
    fits = (remainder == 0) & (values[:, free] >= 0) & (values[:, free] < top)
    fits &= uniform[:, 0] < np.exp(-rates[free] * np.abs(values[:, free]))
    return values[fits.argmax()] + 1 if fits.any() else None


def _tilt(weights: NDArray[np.int64], top: int, excess: int) -> float:
    """About the least tilt at which the weighted sum of draws from 0..top-1 averages `excess`."""
    tilt = 1e-3 / (top * weights.max())
    while tilt < 20:
        rates = np.minimum(tilt * weights, 700)
        if weights @ (1 / np.expm1(rates) - top / np.expm1(np.minimum(rates * top, 700))) <= excess:
            break
        tilt *= 1.05
    return float(tilt)
