"""The report sorted by problem, as the page shows it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline.report.contents import Report
from pipeline.report.figure import Chart
from pipeline.report.lead import leading
from pipeline.report.spec import ReportSpec
from pipeline.report.standings import ranking_table
from pipeline.report.sweeps import Sweeps
from pipeline.report.table import Table
from pipeline.stats.ranking import Contest

Figure = tuple[Chart, bytes]


class Ranking(NamedTuple):
    """The answer for one set of solvers that met the same instances."""

    position: int
    """Among the report's."""
    contest: Contest
    verdict: str
    table: Table
    """Without a name if the report has no file of it."""
    lead: Figure | None


class Chapter(NamedTuple):
    """One problem's rankings, and its other tables and figures."""

    problem: str
    rankings: list[Ranking]
    tables: list[Table]
    figures: list[Figure]


class Outline(NamedTuple):
    chapters: list[Chapter]
    common: list[Table]
    """The tables that hold several problems."""

    @property
    def rankings(self) -> list[Ranking]:
        """In the report's order."""
        found = [ranking for chapter in self.chapters for ranking in chapter.rankings]
        return sorted(found, key=lambda ranking: ranking.position)


def outline(report: Report, sweeps: Sweeps, figures: Sequence[Figure], spec: ReportSpec) -> Outline:
    """Problems keep the order of the config, and the user's own tables go before the default ones."""
    rankings = [_ranking(index, report, figures, spec) for index in range(len(report.contests))]
    leading_names = {ranking.table.name for ranking in rankings}
    tables = [table for table in report.main_tables + report.detail_tables if table.name not in leading_names]
    tables.sort(key=lambda table: (table.name not in spec.tables, table.contest is None))
    problems = sweeps.runs.everything["problem"].unique(maintain_order=True).to_list()
    if len(problems) == 1:
        tables = [replace(table, problem=problems[0]) for table in tables]
    chapters = [
        Chapter(
            problem,
            [ranking for ranking in rankings if ranking.contest.problem == problem],
            [table for table in tables if table.problem == problem],
            [figure for figure in figures if (figure[0].origin.problem or problems[0]) == problem],
        )
        for problem in problems
    ]
    return Outline(chapters, [table for table in tables if table.problem is None])


def _ranking(index: int, report: Report, figures: Sequence[Figure], spec: ReportSpec) -> Ranking:
    contest, name = report.contests[index], "".join(report.rankings[index : index + 1])
    stored = (t for t in report.main_tables if t.name == name and t.contest == index)
    table = next(stored, None) or replace(ranking_table("", contest, spec), contest=index)
    return Ranking(index, contest, report.verdicts[index], table, leading(figures, index, contest))
