"""Flow shops, flexible job shops and general coupled tasks on samples of their public files, on one thread.

The data folder comes from SCHEDLAB_DATA. The samples follow a fixed rule, and no solver was tuned on them.
Every schedule is checked, and held against the published bounds.
"""

import argparse
import math
import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

import schedlab
from benchmarks.shops import ours, start_peer, theirs
from generators.files import Files
from problems.formats.best_values import read_best_values
from solvers.auto import Auto
from solvers.coupled_task_general.cpsat import CoupledTaskGeneralCpSat
from solvers.flexible_job_shop.cpsat import FlexibleJobShopCpSat
from solvers.flow_shop.iterated_greedy import FlowShopIteratedGreedy
from solvers.flow_shop.neh import FlowShopNeh

Run = dict[str, Any]
Runner = Callable[[schedlab.Instance, float], Run]
SHORT_LIMIT = 0.2


def read(pattern: str, problem: str) -> list[Any]:
    return Files([Path(os.environ["SCHEDLAB_DATA"], pattern)], problem).generate(0)


def published(folder: str) -> dict[str, Any]:
    return read_best_values(Path(os.environ["SCHEDLAB_DATA"], folder, "best_known.csv"))


def compare(
    title: str,
    cases: list[tuple[Any, float]],
    runners: Mapping[str, Runner],
    short: bool,
    bounds: Mapping[str, Any] | None = None,
) -> dict[str, list[Run]]:
    """Print each solver's proofs, gaps and longest time. Without `bounds`, gaps are to the tasks' sum."""
    runs: dict[str, list[Run]] = {name: [] for name in runners}
    for instance, limit in [(cases[0][0], SHORT_LIMIT)] if short else cases:
        found = {name: runner(instance, limit) for name, runner in runners.items()}
        print(f"  {instance.name}: {', '.join(str(run['objective']) for run in found.values())}", flush=True)
        lower, upper = bounds[instance.name] if bounds else (work(instance), math.inf)
        best = min(upper, *(run["objective"] for run in found.values()))
        for name, run in found.items():
            assert run["objective"] >= lower and (run["objective"] <= best or not run["proven"]), name
            runs[name].append(run | {"gap": 100 * (run["objective"] / (upper if bounds else lower) - 1)})
    print(f"{'solver':>54} instances proven mean gap % worst gap % longest s")
    for name, own in runs.items():
        gaps, proven = [run["gap"] for run in own], sum(run["proven"] for run in own)
        figures = f"{mean(gaps):10.2f} {max(gaps):11.2f} {max(run['time'] for run in own):9.2f}"
        print(f"{title:24}{name:>30} {len(own):9} {proven:6} {figures}", flush=True)
    return runs


def work(coupled: Any) -> int:
    return sum(job.first + job.second for job in coupled.jobs)


def flow_shop(options: argparse.Namespace) -> None:
    """The last of Taillard's ten instances of each size, for n * m * 5 ms."""
    cases = [
        (one, 0.005 * len(one.jobs) * one.machines) for one in read("flowshop/taillard/ta??0", "flow_shop")
    ]
    solvers = {"auto": Auto(), "iterated greedy": FlowShopIteratedGreedy(), "NEH": FlowShopNeh()}
    runners = {name: partial(ours, solver) for name, solver in solvers.items()}
    compare("flow_shop", cases, runners, options.short, published("flowshop"))


def flexible_job_shop(options: argparse.Namespace) -> None:
    """Every eighth file in the order of their paths, for 10 s."""
    cases = [(one, 10.0) for one in read("flexible_jobshop/*/*.txt", "flexible_job_shop")[7::8]]
    with nullcontext() if options.no_peer else start_peer() as peer:
        runners: dict[str, Runner] = {"auto": partial(ours, Auto())}
        if peer:
            runners["PyJobShop, our parameters"] = partial(theirs, peer, **FlexibleJobShopCpSat.tuning)
            runners["PyJobShop, its defaults"] = partial(theirs, peer)
        compare("flexible_job_shop", cases, runners, options.short, published("flexible_jobshop"))


def coupled_task_general(options: argparse.Namespace) -> None:
    """All files of up to 10 jobs; and from 40 jobs, the tenth of each size and category. Each for 10 s."""
    every = read("coupled_tasks/general", "coupled_task_general")
    small = [(one, 10.0) for one in every if len(one.jobs) <= 10]
    compare("coupled, up to 10 jobs", small, {"auto": partial(ours, Auto())}, options.short)
    large = [(one, 10.0) for one in every if len(one.jobs) >= 40 and "_10_" in one.name]
    solvers = {
        "auto": Auto(),
        "CP-SAT, its defaults": CoupledTaskGeneralCpSat(tuned=False),
        "CP-SAT, our parameters": CoupledTaskGeneralCpSat(),
    }
    runners = {name: partial(ours, solver) for name, solver in solvers.items()}
    runs = compare("coupled, from 40 jobs", large, runners, options.short)
    for name in list(solvers)[1:]:
        pairs = zip(runs["auto"], runs[name], strict=True)
        lead = mean(1 - own["objective"] / other["objective"] for own, other in pairs)
        print(f"auto is {100 * lead:.1f}% below {name}")


PARTS = {part.__name__: part for part in (flow_shop, flexible_job_shop, coupled_task_general)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument(
        "--short", action="store_true", help=f"one instance of each sample, for {SHORT_LIMIT} s"
    )
    parser.add_argument("--no-peer", action="store_true", help="neither install nor run PyJobShop")
    options = parser.parse_args()
    if "SCHEDLAB_DATA" not in os.environ:
        parser.error("SCHEDLAB_DATA must name the folder of public benchmarks")
    for name in options.parts:
        PARTS[name](options)


if __name__ == "__main__":
    main()
