"""Drawing a chart. Solvers differ in colour, dashes and marker, so that a figure survives grey print."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from pipeline.report.canvas import CHARACTER, canvas, image, tick
from pipeline.report.charts import Chart, Series
from pipeline.report.gantt import draw_gantt
from pipeline.report.palette import SOLVERS

WIDTH, HEIGHT, LINE = 4.6, 2.8, 0.19
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "os^DvPX<>h*p"
_GUIDE: Any = {"color": "#888888", "linewidth": 0.8}


def draw(chart: Chart, suffixes: Sequence[str]) -> list[bytes]:
    if chart.layout is not None:
        return draw_gantt(chart.layout, chart.title, suffixes)
    labels = [textwrap.fill(series.label, 60) for series in chart.series if series.label]
    widest = max((len(line) for label in labels for line in label.splitlines()), default=0)
    columns = max(1, min(len(labels), int((WIDTH + 0.6) / (widest * CHARACTER + 0.65))))
    legend = LINE * math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    title, x_label = textwrap.fill(chart.title, 55), textwrap.fill(chart.x_label, 55)
    y_label = textwrap.fill(chart.y_label, 38)
    slanted = CHARACTER * 0.6 * max(map(len, chart.categories), default=0)
    under = 0.55 + slanted + LINE * x_label.count("\n")
    margins = (0.9 + LINE * y_label.count("\n"), under + legend + 0.1, 0.3, 0.35 + LINE * title.count("\n"))
    with canvas(WIDTH, HEIGHT, margins) as axes:
        {"scaling": _lines, "scatter": _dots}.get(chart.kind, _steps)(axes, chart)
        axes.set_title(title)
        axes.set_xlabel(x_label)
        axes.set_ylabel(y_label)
        axes.grid()
        if labels:
            keys = [Line2D([], [], **_style(series)) for series in chart.series]
            corner = (-0.1, -under / HEIGHT)
            axes.legend(
                keys,
                labels,
                loc="upper left",
                bbox_to_anchor=corner,
                ncols=columns,
                borderaxespad=0,
                handlelength=2.8,
                columnspacing=1.2,
            )
        return [image(axes, suffix) for suffix in suffixes]


def _style(series: Series) -> Any:
    return {
        "color": SOLVERS[series.style % len(SOLVERS)],
        "linestyle": _DASHES[series.style % len(_DASHES)],
        "marker": _MARKERS[series.style % len(_MARKERS)],
        "markersize": 4.5,
        "linewidth": 1.5,
    }


def _steps(axes: Axes, chart: Chart) -> None:
    """Each curve runs on to the right edge, where its marker sits."""
    xs = [x for series in chart.series for x in series.x if x > 0 or not chart.log_x] or [chart.limit or 1.0]
    low, high = min(xs), max(*xs, chart.limit or 0)
    if chart.kind == "profile":
        low, high = 1.0, (high * 1.3 if chart.log_x else 1 + 1.1 * (high - 1)) if high > 1 else 2.0
    elif chart.log_x:
        low, high = min(low / 1.5, high / 10), high if chart.limit else high * 1.3
    else:
        low, high = min(low, 0), high or 1
    top = chart.top or 1
    start = top if chart.kind == "gap" else 0
    for series in chart.series:
        x, y = np.clip([low, *series.x, high], low, None), [start, *series.y, *[start, *series.y][-1:]]
        axes.plot(x, y, drawstyle="steps-post", markevery=[-1], clip_on=False, **_style(series))
    _scale(axes, "x", low, high, chart.log_x)
    if chart.log_y:
        # Linear near 0, which a curve may reach.
        axes.set_yscale("symlog", linthresh=0.1 if chart.kind == "gap" else 1, linscale=0.5)
        ticks = [0.0, *(10.0**power for power in range(-(chart.kind == "gap"), int(math.log10(top)) + 1))]
        axes.set_yticks(ticks, [tick(value) for value in ticks])
        axes.set_ylim(-0.01, 1.15 * top)
    else:
        _scale(axes, "y", -0.02 * top, 1.02 * top, False, whole=True)


def _lines(axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        style = _style(series)
        axes.plot(series.x, series.y, **style | {"marker": ""})
        _marks(axes, series, style)
    xs, ys = ([value for series in chart.series for value in getattr(series, axis)] for axis in "xy")
    if chart.limit and max(ys, default=0) > chart.limit / 10:
        axes.axhline(chart.limit, linestyle=":", **_GUIDE)
        ys.append(chart.limit)
    _scale(axes, "x", *_extent(xs, chart.log_x), chart.log_x, whole=all(x == round(x) for x in xs))
    _scale(axes, "y", *_extent(ys if chart.log_y else [*ys, 0], chart.log_y), chart.log_y)
    if chart.categories:
        axes.set_xticks(range(len(chart.categories)), chart.categories, rotation=30, ha="right")


def _dots(axes: Axes, chart: Chart) -> None:
    (dots,) = chart.series
    low, high = _extent([*dots.x, *dots.y], chart.log_x or chart.log_y)
    diagonal = (np.geomspace if low > 0 else np.linspace)(low, high, 2 if chart.log_x == chart.log_y else 50)
    axes.plot(diagonal, diagonal, **_GUIDE)
    if chart.limit and chart.limit < high:
        axes.plot([low, chart.limit, chart.limit], [chart.limit, chart.limit, low], linestyle=":", **_GUIDE)
    _marks(axes, dots, _style(dots) | {"alpha": 0.75})
    _scale(axes, "x", low, high, chart.log_x)
    _scale(axes, "y", low, high, chart.log_y)


def _marks(axes: Axes, series: Series, style: Any) -> None:
    x, y, hollow = np.array(series.x), np.array(series.y), np.array(series.hollow, dtype=bool)
    for chosen, face in ((~hollow, style["color"]), (hollow, "white")):
        if chosen.any():
            axes.plot(x[chosen], y[chosen], markerfacecolor=face, **style | {"linestyle": ""})


def _extent(values: list[float], log: bool) -> tuple[float, float]:
    values = [value for value in values if value > 0 or not log] or [1.0]
    low, high = min(values), max(values)
    if log:
        margin = max((high / low) ** 0.05, 1.1)
        return low / margin, high * margin
    margin = 0.05 * (high - low) or 0.1 * abs(high) or 1.0
    return low - margin, high + margin


def _scale(axes: Axes, name: str, low: float, high: float, log: bool, whole: bool = False) -> None:
    """Few ticks, fixed beforehand and in plain digits: ticks are most of the cost of a figure."""
    axis: Any = getattr(axes, f"{name}axis")
    ticks: Any = []
    if log:
        getattr(axes, f"set_{name}scale")("log")
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        steps = (1, 2, 5) if high / low < 200 else (1,)
        ticks = [step * 10.0**power for power in range(first, last + 1) for step in steps]
        ticks = [value for value in ticks if low <= value <= high]
        ticks = ticks[:: math.ceil(len(ticks) / 7) or 1]
    if len(ticks) < 2:
        locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole)
        ticks = [value for value in locator.tick_values(low, high) if low <= value <= high]
    axis.set_minor_locator(NullLocator())
    axis.set_ticks(ticks, [tick(round(value, 12) + 0.0) for value in ticks])
    getattr(axes, f"set_{name}lim")(low, high)
