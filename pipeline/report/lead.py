"""The one figure that best shows a ranking's verdict."""

from collections.abc import Sequence
from typing import TypeVar

from pipeline.report.figure import Chart
from pipeline.stats.ranking import Contest

Picture = TypeVar("Picture")


def leading_kinds(contest: Contest) -> tuple[str, ...]:
    """The kinds of figure, the most telling first. Proofs are shown where they decide, and else quality."""
    decider = contest.decider(*contest.solvers[:2]) if len(contest.solvers) > 1 else None
    if decider in ("proven", "time") or (contest.exact and decider is None):
        return ("solved", "profile", "gap", "box")
    if contest.exact or contest.instances * (1 + contest.runs.repeated) < 5:
        return ("gap", "box", "solved")
    return ("box", "gap", "profile", "solved")


def leading(
    figures: Sequence[tuple[Chart, Picture]], index: int, contest: Contest
) -> tuple[Chart, Picture] | None:
    """Among the default figures of the report's `index`th ranking, if it has any."""
    own = {chart.kind: (chart, picture) for chart, picture in figures if chart.origin.contest == index}
    return next((own[kind] for kind in leading_kinds(contest) if kind in own), None)
