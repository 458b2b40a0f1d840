"""The names, notes and constants that the page's scripts share with the report."""

from typing import Any

import polars as pl

from pipeline.core.outcome import STATUSES
from pipeline.core.terminal import debug_command
from pipeline.report import notes, palette
from pipeline.report.explorer import details
from pipeline.report.explorer.roster import CHARGED, FLAGS, Roster
from pipeline.report.formulas import plain
from pipeline.report.latex import escaped
from pipeline.report.legend import in_common, legend
from pipeline.report.outline import Outline
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.wording import printable
from pipeline.stats import curves
from pipeline.stats.measures import Remark


def vocabulary(sweeps: Sweeps, parts: Outline, spec: ReportSpec, roster: Roster) -> dict[str, Any]:
    def label(name: str) -> str:
        return printable(spec.labels.get(name, name))

    return {
        "whole": roster.whole,
        "mostRuns": roster.most_runs,
        "runs": sweeps.runs.everything.height,
        "problems": [
            {"name": each.problem, "label": label(each.problem)}
            | _short_names(each.problem, sweeps, spec, roster)
            for each in parts.chapters
        ],
        "solvers": [{"name": name, "label": label(name)} for name in sweeps.runs.solvers],
        "solverHeading": label("solver"),
        "commands": [
            debug_command(folder.path, "ID").removesuffix("ID") for folder in sweeps.folders.values()
        ],
        "idDigits": details.ID_DIGITS,
        "repeated": sweeps.runs.repeated,
        "shift": spec.shift,
        "clockFloor": curves.CLOCK_FLOOR,
        "statuses": STATUSES,
        "flags": {name[1:]: 2**bit for bit, name in enumerate(FLAGS)},
        "marks": {str(remark.name).lower(): int(remark) for remark in Remark} | {"charged": CHARGED},
        "notes": notes.NOTES | {"sgm": notes.sgm_note(spec)},
        "remarks": [[int(remark), note] for remark, note in notes.REMARKS.items()],
        "formulas": {formula: plain(formula, spec.formulas) for formula in spec.formulas},
        "latex": _latex_of_characters(sweeps, spec, roster),
        "colours": {"solvers": palette.SOLVERS, "jobs": palette.JOBS, "merged": palette.MERGED},
    }


def _short_names(problem: str, sweeps: Sweeps, spec: ReportSpec, roster: Roster) -> dict[str, Any]:
    """The problem's solvers as a figure's legend names them, and what that leaves out."""
    numbers = roster.frame["_solver"].filter(roster.frame["problem"] == problem).unique().sort().to_list()
    if not (solvers := [sweeps.runs.solvers[number] for number in numbers]):
        return {"legend": "", "shortNames": {}, "inCommon": []}
    title, entries = legend(solvers, spec.labels)
    return {
        "legend": title,
        "shortNames": dict(zip(numbers, entries, strict=True)),
        "inCommon": in_common(solvers),
    }


def _latex_of_characters(sweeps: Sweeps, spec: ReportSpec, roster: Roster) -> dict[str, str]:
    """How LaTeX files spell each character that a table may hold, where that is not as it is."""
    texts = [*spec.labels.values(), *sweeps.runs.solvers, *roster.frame.columns, *notes.REMARKS.values()]
    texts += [statistic.label or "" for statistic in spec.criterion]
    texts += map(str, spec.best_values)
    for column in roster.instances.select(sweeps.instance_columns).select(pl.col(pl.String)):
        texts.append(column.unique().str.join().item())
    found = {*"".join(texts), *map(chr, range(32, 127)), *"\u2013\u2020\u2021\u00d7\u201c\u201d"}
    return {own: escaped(own) for own in sorted(found) if escaped(own) != own}
