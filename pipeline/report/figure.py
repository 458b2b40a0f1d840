"""What a figure shows, as plain data. Drawing it is `draw`'s job."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pipeline.core.identity import digest, identify
from pipeline.report.lanes import Layout
from pipeline.report.spec import FigureSpec

_DRAWING = ("canvas.py", "diagrams.py", "draw.py", "gantt.py", "palette.py")
_LEVEL = 0.02
"""A line that moves by less than this share of its height looks flat."""


class Series(NamedTuple):
    """A curve or points. A box has its five numbers in `x`, and a solver in a diagram of ranks its rank."""

    label: str
    style: int
    """The same for a solver in all figures of its problem."""
    x: list[float]
    y: list[float]
    hollow: list[bool] | None = None


class Origin(NamedTuple):
    """What a chart was made from. The page needs that, and the picture does not."""

    problem: str = ""
    declaration: FigureSpec | None = None
    """None for a default figure that no declaration would give."""
    contest: int | None = None
    """For a default figure of one ranking, the position of that among the report's."""


@dataclass(frozen=True)
class Chart:
    kind: str
    x_label: str
    y_label: str
    series: list[Series]
    caption: str
    log_x: bool = True
    log_y: bool = False
    limit: float | None = None
    """The time limit, where an axis shows time; in a diagram of ranks, the critical difference."""
    top: float | None = None
    """The most that a curve, or a rank, can reach."""
    categories: list[str] = field(default_factory=list)
    layout: Layout | None = None
    """Of a Gantt chart, which has no series."""
    name: str = ""
    title: str = ""
    legend: str = ""
    """What the series' labels are values of, or have in common."""
    groups: list[tuple[int, int]] = field(default_factory=list)
    """In a diagram of ranks, the first and last of each run of series that cannot be told apart."""
    formulas: tuple[str, ...] = ()
    origin: Origin = field(default=Origin(), repr=False, compare=False)
    units: list[int] = field(default_factory=list, repr=False, compare=False)
    """The instance behind each point of a scatter plot, or behind a Gantt chart."""

    def identity(self) -> str:
        """A hash of the data and of the drawing code: equal ones give the same picture."""
        return identify(repr(self), _drawing_code())

    @property
    def flat(self) -> bool:
        """Whether it would show nothing but level lines, or points in a row."""
        xs = [x for series in self.series for x in series.x]
        if self.kind in ("scaling", "effect"):
            return all(_level(series.y) for series in self.series)
        if self.kind == "scatter":
            return _level(xs) or _level(self.series[0].y)
        if self.kind == "profile":
            return max(xs, default=1) <= 1
        return len(set(xs)) < 2 if self.kind in ("box", "critical_difference") else not xs


def _level(values: list[float]) -> bool:
    return not values or max(values) - min(values) <= _LEVEL * max(map(abs, values))


@cache
def _drawing_code() -> str:
    return digest(b"".join(Path(__file__).with_name(name).read_bytes() for name in _DRAWING))
