"""All that the page's scripts read. What a page can do without is added, by priority, while there is room."""

from pathlib import Path
from typing import Any

import polars as pl
from polars import col

from pipeline.core.outcome import STATUSES
from pipeline.report.explorer import details, stored
from pipeline.report.explorer.catalogue import NEEDED, Catalogue, built_in, further_measures
from pipeline.report.explorer.dimensions import Dimensions, further_columns, naming_columns, needed_columns
from pipeline.report.explorer.packs import Packs, packed_json
from pipeline.report.explorer.roster import FLAGS, Roster
from pipeline.report.explorer.vocabulary import vocabulary
from pipeline.report.lead import leading_kinds
from pipeline.report.outline import Outline, Ranking
from pipeline.report.recipes import Recipes
from pipeline.report.spec import ReportSpec
from pipeline.report.sweeps import Sweeps
from pipeline.report.tabulate import Unprinted
from pipeline.report.verdict import criterion_name, subject
from pipeline.report.wording import printable

STUDY_BYTES = 150_000
"""Set aside for the pack that describes all the others, which is made last."""


def payload(
    sweeps: Sweeps, parts: Outline, spec: ReportSpec, recipes: Recipes, out: Path | None, room: int
) -> dict[str, str]:
    """The packs by name. Those that are not needed take `room` bytes at most."""
    roster, packs = Roster.of(sweeps), Packs(room - STUDY_BYTES)
    dimensions = Dimensions(roster, sweeps, spec, packs)
    catalogue = Catalogue(roster, spec, sweeps.runs.repeated, packs)
    packs.add(_run_columns(roster), share=None)
    packs.add(_instance_columns(roster, sweeps, parts), share=None)
    selecting = [name for where in recipes.selections for name in where if name != "problem"]
    needed = dict.fromkeys([*needed_columns(roster, sweeps), *selecting])
    for name in needed:
        dimensions.add(name, None)
    for name in NEEDED:
        catalogue.offer(built_in(name, roster.frame), None)
    rankings = [
        _ranking(ranking, sweeps, spec, recipes, catalogue, roster, packs) for ranking in parts.rankings
    ]

    stored.add_charts(parts, roster, packs)
    held: dict[str, Any] = {
        "ids": details.add_ids(roster, packs),
        "messages": details.add_messages(roster, packs),
    }
    held["logs"] = details.add_logs(roster, sweeps, packs)
    if out is not None:
        stored.add_files(parts, out, packs)
    lacking = [name for name in further_columns(roster, sweeps) if not dimensions.add(name, 0.3)]
    held |= details.add_traces(roster, packs)
    lacking += [each.name for each in further_measures(roster, sweeps) if not catalogue.offer(each, 0.6)]
    held["schedules"] = details.add_schedules(roster, sweeps, packs)

    study = vocabulary(sweeps, parts, spec, roster) | {
        "opening": recipes.opening,
        "rankings": rankings,
        "dimensions": dimensions.described,
        "naming": naming_columns(roster),
        "measures": catalogue.measures,
        "statistics": catalogue.statistics,
        "held": held,
        "lacking": [printable(name) for name in lacking],
        "columns": packs.columns,
    }
    return {"study": packed_json(study)} | packs.texts


def _run_columns(roster: Roster) -> dict[str, pl.Series]:
    flags = sum(col(name).fill_null(False).cast(pl.UInt8) * 2**bit for bit, name in enumerate(FLAGS))
    return roster.frame.select(
        instance="_place",
        solver="_solver",
        status=col("status").cast(pl.Enum(STATUSES)).to_physical(),
        flags=flags,
        folder="_folder" if "_folder" in roster.frame.columns else 0,
        objective="objective",
        bound="bound",
        time="time",
        time_limit="time_limit",
    ).to_dict()


def _instance_columns(roster: Roster, sweeps: Sweeps, parts: Outline) -> dict[str, pl.Series]:
    problems = pl.Enum([chapter.problem for chapter in parts.chapters])
    return roster.instances.select(
        problem=col("problem").cast(problems).to_physical(),
        tabled=col("_unit").is_in(sweeps.runs.frame["_unit"].implode()),
        tolerance="_tolerance",
        infeasible="_infeasible",
    ).to_dict()


def _ranking(
    ranking: Ranking,
    sweeps: Sweeps,
    spec: ReportSpec,
    recipes: Recipes,
    catalogue: Catalogue,
    roster: Roster,
    packs: Packs,
) -> dict[str, Any]:
    """What it takes to rank the same solvers again under a filter."""
    contest, declaration = ranking.contest, ranking.table.declaration
    assert declaration is not None
    members = roster.instances["_unit"].is_in(contest.runs.frame["_unit"].implode())
    packs.add({f"ranking {ranking.position}": members}, share=None)
    printed = [each for each in declaration.statistics if not isinstance(each, Unprinted)]
    return {
        "problem": contest.problem,
        "subject": subject(contest),
        "solvers": [sweeps.runs.solvers.index(solver) for solver in contest.solvers],
        "selectedBy": [name for name in recipes.selections[ranking.position] if name != "problem"],
        "statistics": list(filter(None, map(catalogue.include, printed))),
        "criteria": [
            {
                "key": key,
                "name": criterion_name(contest, key, spec),
                "statistic": catalogue.include(statistic),
            }
            for key, statistic in contest.criteria.items()
        ],
        "quality": contest.quality,
        "exact": contest.exact,
        "lead": ranking.lead[0].kind if ranking.lead else leading_kinds(contest)[0],
    }
