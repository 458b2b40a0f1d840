"""The default tables, and the sentence that says who wins."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import polars as pl
from polars import col

from pipeline.outcome import STATUSES
from pipeline.report.spec import ReportSpec, TableSpec
from pipeline.report.table import Table, plain_table
from pipeline.report.tabulate import tabulate
from pipeline.report.wording import counted, listed, number, p_value, printable
from pipeline.stats.ranking import Contest, Test
from pipeline.stats.runs import Runs
from pipeline.stats.statistic import Statistic

_MEASURES = {"proven": "proofs", "primal_gap": "primal gap", "time": "time", "elapsed": "elapsed time"}
_REASONS = {
    "best": "it has the best result on {} of them, against {}",
    "answered": "it answers {} of them, against {}",
    "proven": "it proves {} of them, against {}",
    "primal_gap": "its mean primal gap is {}%, against {}%",
    "objective_rank": "its mean rank by objective is {}, against {}",
    "time": "with equally good results, its shifted geometric mean time is {} s, against {} s",
    "elapsed": "with equally good results, its shifted geometric mean elapsed time is {} s, against {} s",
}
_RANKING_NOTE = (
    "Solvers rank by the instances on which none of them did better, then by those answered, those proven, "
    "the primal gap and the time."
)


def summary_table(runs: Runs, report: ReportSpec) -> Table:
    classes = runs.frame.select("problem", "instance_class").unique()
    problems = classes["problem"].n_unique()
    spec = TableSpec.model_validate(
        {
            "title": "Summary by instance class and solver",
            "rows": ["problem"] * (problems > 1) + ["instance_class", "solver"],
            "statistics": ["instances", "proven.percent", "gap.mean", "gap.max", "time.mean", "time.sgm"]
            + ([] if runs.frame["_proven"].all() else ["elapsed.mean"]),
            "total": classes.height > problems,
        }
    )
    return tabulate("summary", spec, runs, report, print)


def status_table(runs: Runs, report: ReportSpec) -> Table:
    counts = runs.everything.group_by("problem", "_solver", "solver").agg(
        runs=pl.len(), **{status: (col("status") == status).sum() for status in STATUSES}
    )
    counts = counts.sort("problem", "_solver").select(
        "problem", col("solver").replace(report.labels), "runs", *(s for s in STATUSES if counts[s].sum())
    )
    return plain_table("statuses", "Runs by status", counts, stubs=2)


def ranking_table(name: str, contest: Contest, report: ReportSpec) -> Table:
    proofs = any(score["proven"] for score in contest.scores.values())
    times = ["time.sgm", "par2"] if proofs else ["elapsed.sgm"]
    spec = TableSpec.model_validate(
        {
            "title": f"Ranking on {subject(contest)}",
            "rows": ["solver"],
            "solvers": contest.solvers,
            "counts": False,
            "statistics": [
                {"of": "best", "among": "table"},
                "answered",
                "proven",
                {"of": "primal_gap", "among": "table"},
                *times,
                "primal_integral",
            ],
        }
    )
    table = tabulate(name, spec, contest.runs, report, print)
    added = {"rank": contest.ranks, "n": [contest.instances] * len(contest.ranks)}
    frame = table.frame.with_columns(pl.Series(column, values) for column, values in added.items())
    return replace(table, frame=frame, notes=[_RANKING_NOTE, *table.notes])


def intervals_table(name: str, contest: Contest, report: ReportSpec) -> Table:
    proofs = any(score["proven"] for score in contest.scores.values())
    open_gaps = contest.runs.frame.select((col("_bound") < col("objective")).any()).item()
    names = [
        "gap.mean",
        *["optimality_gap.mean"] * open_gaps,
        *(["time.sgm", "par10"] if proofs else ["elapsed.sgm"]),
    ]
    spec = TableSpec(
        title=f"Uncertainty on {subject(contest)}",
        rows=("solver",),
        solvers=tuple(contest.solvers),
        counts=False,
        statistics=tuple(Statistic(of=name, interval=True) for name in names),
    )
    return tabulate(name, spec, contest.runs, report, print)


def tests_table(name: str, contest: Contest, report: ReportSpec) -> Table:
    columns = ["solver", "against", "measure", "test", "n", "wins", "losses", "effect", "p", "Holm p"]
    frame = pl.DataFrame(contest.tests, schema=columns, orient="row").with_columns(
        col("solver", "against").replace(report.labels), col("measure").replace(_MEASURES)
    )
    notes = [
        "Two-sided paired tests over distinct instances. A positive effect favours the first solver: "
        "the rank-biserial correlation for Wilcoxon, the difference of the shares for McNemar.",
        *(
            f"Friedman over all solvers, {_MEASURES[measure]}: {_p(p)}, Kendall's W = {effect:.2f}."
            for measure, (p, effect) in contest.friedman.items()
        ),
    ]
    formats = {"effect": lambda effect: f"{effect:.2f}", "p": p_value, "Holm p": p_value}
    return plain_table(name, f"Significance on {subject(contest)}", frame, 4, formats, notes)


def subject(contest: Contest) -> str:
    return printable(counted(contest.instances, f"{contest.problem} instance"))


def verdict(contest: Contest, report: ReportSpec) -> str:
    names = {solver: report.labels.get(solver, solver) for solver in contest.solvers}
    return printable(" ".join(_sentences(contest, names, report.alpha)))


def _sentences(contest: Contest, names: Mapping[str, str], alpha: float) -> Iterator[str]:
    first, where = contest.solvers[0], f"On {subject(contest)},"
    score = contest.scores[first]
    if not any(other["answered"] for other in contest.scores.values()):
        yield f"{where} no solver has a schedule or a proof, so there is no winner."
    elif len(contest.solvers) == 1:
        answered, proven = (_amount(c, score[c], contest) for c in ("answered", "proven"))
        yield f"{where} {names[first]} is the only solver: it answers {answered} and proves {proven}."
    elif (criterion := contest.decider(first, second := contest.solvers[1])) is None:
        tied = [names[s] for s, rank in zip(contest.solvers, contest.ranks, strict=True) if rank == 1]
        yield f"{where} {listed(tied)} tie for first place."
    else:
        amounts = _told_apart(criterion, score[criterion], contest.scores[second][criterion], contest)
        reason = _REASONS[criterion].format(*amounts)
        yield f"{where} {names[first]} ranks first: {reason} for {names[second]}."
        tests = [test for test in contest.tests if (test.first, test.second) == (first, second)]
        yield _significance(tests, names[first], names[second], alpha)


def _significance(tests: list[Test], first: str, second: str, alpha: float) -> str:
    significant = [test for test in tests if test.adjusted < alpha]
    if not significant:
        least = f" (least Holm-adjusted {_p(min(test.adjusted for test in tests))})" if tests else ""
        return f"The difference is not significant at the {100 * alpha:g}% level{least}."
    clauses = []
    for word, sign in (("better", 1), ("worse", -1)):
        found = [f"{_MEASURES[t.measure]} ({_p(t.adjusted)})" for t in significant if t.effect * sign > 0]
        clauses += [f"significantly {word} than {second} in {listed(found)}"] * bool(found)
    return f"After Holm's correction, {first} is {', but '.join(clauses)}."


def _told_apart(criterion: str, first: float, second: float, contest: Contest) -> tuple[str, str]:
    """With enough decimals to show that they differ."""
    for digits in range(2, 10):
        texts = _amount(criterion, first, contest, digits), _amount(criterion, second, contest, digits)
        if texts[0] != texts[1] and "<" not in "".join(texts):
            break
    return texts


def _amount(criterion: str, mean: float, contest: Contest, digits: int = 2) -> str:
    if criterion in ("best", "answered", "proven"):
        return f"{mean * contest.instances:,.{digits}f}".rstrip("0").rstrip(".")
    return number(mean, digits)


def _p(p: float) -> str:
    text = p_value(p)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"
