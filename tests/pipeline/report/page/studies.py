"""Made-up sweeps with their reports. Each function returns the folder that has the page."""

import math
import random

import schedlab
from tests.pipeline.report.folders import run, write_folder
from tests.pipeline.stats.oracle import random_run

NAMES = [
    "<b>a_b</b> & 5%",
    "=1+1",
    "[x]$x^2$ #1 ${y}",
    "<a href='https://example.invalid'>é β 中</a>",
    "</script><img src=x onerror=alert(1)>",
    "%{x}<br>&amp;",
    "no",
]
GRID = {f"sa[heat={heat}]": {"heat": heat} for heat in (1, 5)}


def plain(path):
    """Two problems. On `toy`, 60 instances in three classes, two seeds, and a run that fails."""
    draw, rows = random.Random(0), []
    for instance in range(60):
        jobs, optimum = 10 * (1 + instance % 3), 100 + instance
        own = {"jobs": jobs, "load": instance / 60, "instance_class": f"g[jobs={jobs}]"}
        for seed in range(2):
            rows.append(
                run("exact", f"i{instance}", "optimal", optimum, draw.uniform(1, 9), seed=seed, **own)
            )
            for name, point in GRID.items():
                found, time = optimum + draw.randrange(jobs // point["heat"]), draw.random()
                trace = [(time / 4, found + 9), (time / 2, found)]
                rows.append(run(name, f"i{instance}", "feasible", found, time, None, trace, seed=seed, **own))
    failure = {"status": "error", "objective": None, "message": "it broke", "log": "Traceback: the log"}
    rows[7] |= failure | {"trace_objective": [None, None]}
    rows += [run(s, "other", "optimal", 3, seed=seed, problem="second") for s in "xy" for seed in range(2)]
    figures = {"duel": {"kind": "scatter", "y": "gap", "solvers": [*GRID], "where": {"problem": "toy"}}}
    tables = {"mine": {"rows": "instance", "statistics": ["gap", "time"], "where": {"problem": "toy"}}}
    write_folder(path, rows, {"figures": figures, "tables": tables}, parameters=GRID)
    schedlab.report(path)
    return path


def awkward(path):
    """Two folders that share runs and differ in seeds, with every status, a false claim, others' results."""
    draw, rows = random.Random(1), []
    for instance, optimum in enumerate([0, -20, 5, 40, 40, 70.5, None, 300, 12, 9, 1000, 33]):
        own = {"jobs": instance % 3, "kind": "xy"[instance % 2], "instance_class": f"c{instance % 4}"}
        for solver, seed in ((solver, seed) for solver in "abc" for seed in range(3)):
            row = random_run(draw, solver, instance, optimum) | own | {"seed": seed}
            # Times of three decimals would often have a mean exactly between two printed values.
            rows.append(row | {"time": row["time"] + draw.random() / 1000})
        stopped = None if optimum is None else optimum + draw.choice([0, 1, 4])
        own |= {"status": "timeout" if stopped is None else "feasible", "objective": stopped}
        rows += [run("rule", instance, time=draw.random(), seed=seed, **own) for seed in range(3)]
    rows[24] |= {"status": "bound", "objective": None, "bound": 99, "trace_objective": [None] * 4}
    rows[24] |= {"trace_time": [0.1, 0.2, 0.3, 0.4], "trace_bound": [99] * 4}
    again = [row for row in rows if row["solver"] == "a" and row["seed"] == 0 and int(row["instance"]) < 8]
    late = [row | {"solver": "late", "solver_key": "late"} for row in again]
    (path / "best.csv").write_text("instance,lower,upper\n3,30,38\n7,,300\n")
    (path / "theirs.csv").write_text("instance,solver,objective,time\n3,GA,41,2\n4,GA,20,3\n7,GA,310,\n")
    config = {
        "best_values": path / "best.csv",
        "published": path / "theirs.csv",
        "figures": False,
        "shift": 2,
    }
    config |= {"labels": {"a": "Alpha $\\alpha$", "jobs": "n", "c1": "class one"}, "math": True}
    folders = [write_folder(path / "one", rows), write_folder(path / "two", again + late)]
    schedlab.report(*folders, out=path / "out", config=config)
    return path / "out"


def odd(path):
    """Names that would act as markup, as formulas or as YAML, in every place."""
    rows = [
        run(solver, instance, "optimal", 9 + size, (1 + size) / (1 + rank), instance_class=instance)
        | {"solver_key": solver, "message": instance, NAMES[0]: size, NAMES[5]: rank, "problem": NAMES[4]}
        | {"weight": [0.5, math.inf, 1e-7, None, 0.5, None, None][size], "on": size != 5}
        | {"star": "ab" if size == 6 else "a*"}
        for size, instance in enumerate(NAMES)
        for rank, solver in enumerate(NAMES)
    ]
    rows[0] |= {"status": "error", "objective": None, "log": "<script>alert(1)</script>"}
    write_folder(path, rows, {"figures": {"proofs": {"kind": "solved", "title": NAMES[0]}}}, (NAMES[5],))
    schedlab.report(path)
    return path
