"""Time and memory of a report on a large sweep, beside a plain Python script that makes only the summary.

Each is a process of its own, measured from its start, and reads the same synthetic result folder: 4 solvers,
100 instance classes, every kind of status, two counters and a trace of five points a run. A finished
sweep has results.parquet, which `run` writes. That of a killed sweep is missing, so the report parses the
record, whose runs came in out of order, and finds the runs that are still to come.

    python -m benchmarks.report [--short] [--runs N ...]
"""

import argparse
import csv
import hashlib
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import accumulate
from pathlib import Path

SOLVERS, CLASSES, LIMIT, CHUNK = 4, 100, 10.0, 100_000
INSTANCE = {"problem": "coupled_task", "p": 1, "jobs": [{"beta": 0.1}]}
DETAILS_BYTES = 1800
TO_COME = 100
"""The instances of the killed sweep on which no run has finished."""
TABLES_ONLY = {"figures": False, "html": False}


def make_folder(path: Path, runs: int, schedules: bool = False) -> None:
    """With `schedules`, every run has one of 100 pieces, and a log."""
    from pipeline.core.identity import digest
    from pipeline.core.limits import Limits
    from pipeline.store.folder import DETAILS, RUNS
    from pipeline.store.plan import InstanceEntry, Plan, SolverEntry
    from pipeline.store.writer import writing

    text = json.dumps(INSTANCE).encode()
    ids = [digest(str(number).encode()) for number in range(runs // SOLVERS + TO_COME)]
    common = dict.fromkeys(InstanceEntry._fields, "") | {
        "problem": INSTANCE["problem"],
        "generator": "random",
    }
    common |= {"problem_class": None, "start": 0, "length": len(text), "current": True}
    instances = []
    for number, name in enumerate(ids):
        jobs, replicate = 10 + number % CLASSES, number // CLASSES
        group = f"random[jobs={jobs}]"
        own = {"id": name, "content": name, "name": f"{group}#{replicate}", "instance_class": group}
        own |= {"replicate": replicate, "parameters": {"jobs": jobs}, "features": {"size": jobs}}
        instances.append(InstanceEntry(**common | own))
    names = [f"solver{number}" for number in range(SOLVERS)]
    solvers = [SolverEntry(name, name, name, name, {}, Limits(LIMIT), None, None, "") for name in names]
    with writing(path) as writer:
        writer.add_instance(text)
        writer.begin({}, Plan(".", [0], solvers, instances), {}, {})
    with (path / RUNS).open("ab") as file:
        for start in range(0, runs, CHUNK):
            file.write(records(ids, start, min(start + CHUNK, runs), DETAILS_BYTES * schedules))
    if schedules:
        with (path / DETAILS).open("ab") as file:
            file.writelines(map(details, range(runs)))


def details(run: int) -> bytes:
    durations = [1 + (run + 7) * piece**2 % 23 for piece in range(100)]
    ends = list(accumulate(durations))
    starts = [end - duration for end, duration in zip(ends, durations, strict=True)]
    schedule = [[piece // 2 for piece in range(100)], [0, 1] * 50, [0] * 100, starts, ends]
    line = {"run_id": run_id(run), "schedule": schedule, "log": f"The log of run {run}."}
    return json.dumps(line, separators=(",", ":")).encode().ljust(DETAILS_BYTES - 1) + b"\n"


def run_id(run: int) -> str:
    """As little to be compressed as a real one."""
    return hashlib.sha256(str(run).encode()).hexdigest()[:20]


def records(ids: list[str], start: int, end: int, details_bytes: int) -> bytes:
    import numpy as np
    import polars as pl

    random, run = np.random.default_rng(start), np.arange(start, end)
    instance, solver = np.divmod(run, SOLVERS)
    optimum = 1000.0 + instance % 977
    seconds = random.lognormal(-2 + instance % CLASSES / 30 + solver / 2).clip(max=LIMIT).round(7)
    unsolved = random.choice(
        ["feasible", "timeout", "error", "unsupported"], len(run), p=[0.8, 0.18, 0.01, 0.01]
    )
    status = np.where(seconds < LIMIT, "optimal", unsolved)
    objective = np.select([status == "optimal", status == "feasible"], [optimum, optimum + solver], np.nan)
    bound, steps = np.where(status == "optimal", optimum, optimum - 50), np.arange(4, -1, -1)
    columns = {
        "run_id": [run_id(number) for number in range(start, end)],
        "instance_id": [ids[number] for number in instance],
        "solver_id": np.char.add("solver", solver.astype(str)),
        "status": status,
        "objective": objective,
        "bound": bound,
        "time": seconds,
        "cpu_time": seconds,
        "counter_values": random.integers(10**6, size=(len(run), 2)).astype(float),
        "trace_time": (seconds[:, None] / 2.0**steps).round(7),
        "trace_objective": objective[:, None] + 20 * steps,
        "trace_bound": bound[:, None] - 20 * steps,
        "details_start": run * details_bytes,
    }
    constants = {"seed": 0, "code": "0" * 20, "host": "node", "cpu": "Intel(R) Xeon(R) Processor @ 2.10GHz"}
    constants |= {"tolerance": 1e-6, "peak_memory": 10**8, "message": "", "counter_names": ["nodes", "cuts"]}
    constants |= {"details_length": details_bytes}
    frame = pl.DataFrame(columns).with_columns(**{name: pl.lit(value) for name, value in constants.items()})
    frame = frame[np.argsort(run + random.uniform(0, 100, len(run)))]
    return frame.write_ndjson().encode()


def finish(path: Path) -> None:
    """Drop the instances that are to come from the plan, and write results.parquet as `run` does."""
    from pipeline.store.writer import write_results

    lines = (path / "plan.jsonl").read_bytes().splitlines(keepends=True)
    (path / "plan.jsonl").write_bytes(b"".join(lines[:-TO_COME]))
    write_results(path)


def command(path: Path) -> None:
    """`schedlab report`, which also brings results.parquet up to date."""
    from pipeline.cli.main import main

    (config := path / "tables.yaml").write_text(json.dumps({"report": TABLES_ONLY}))
    if main(["report", str(path), "--config", str(config)]):
        raise SystemExit(1)


def report(path: Path, config: dict | None) -> None:
    from rich.console import Console

    from pipeline.report.build import write_report

    write_report([path], path, Console(), config)


def plain(path: Path) -> None:
    """Each class and solver's mean gap and shifted geometric mean time, as a one-off script finds them."""
    with (path / "plan.jsonl").open() as file:
        columns = json.loads(next(file))["columns"]
        entries = (dict(zip(columns, json.loads(line), strict=True)) for line in file)
        classes = {entry["id"]: entry["instance_class"] for entry in entries}
    by_instance = defaultdict(list)
    with (path / "runs.jsonl").open() as file:
        for run in map(json.loads, file):
            seconds = run["time"] if run["status"] == "optimal" else LIMIT
            by_instance[run["instance_id"]].append((run["solver_id"], run["objective"], seconds))
    cells = defaultdict(list)
    for instance, runs in by_instance.items():
        best = min((objective for _, objective, _ in runs if objective is not None), default=1)
        for solver, objective, seconds in runs:
            gap = 100 if objective is None else 100 * (objective - best) / best
            cells[f"{classes[instance]} {solver}"].append((gap, math.log(seconds + 1)))
    means = {key: [sum(side) / len(side) for side in zip(*cell, strict=True)] for key, cell in cells.items()}
    (path / "plain.json").write_text(
        json.dumps({k: [gap, math.expm1(log)] for k, (gap, log) in means.items()})
    )


def disagreements(path: Path) -> int:
    with (path / "tables/summary.csv").open() as file:
        ours = {f"{row['instance_class']} {row['solver']}": row for row in csv.DictReader(file)}
    return sum(
        not math.isclose(float(ours[key][column] or 100), value, abs_tol=1e-9)
        for key, values in json.loads((path / "plain.json").read_text()).items()
        for column, value in zip(("mean gap (%)", "sgm time (s)"), values, strict=True)
    )


def measure(call: str, path: Path) -> tuple[float, float, float]:
    """Wall and CPU seconds and peak MiB of `call`, in which `path` is the folder, as a new process."""
    code = f"import sys; from benchmarks.report import *; path = Path(sys.argv[1]); {call}"
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", code, str(path)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{call} failed")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--runs", type=int, nargs="+", metavar="N", help="the sizes of the sweeps")
    options = parser.parse_args()
    if any(runs < 1 or runs % SOLVERS for runs in options.runs or ()):
        parser.error(f"--runs must be positive multiples of {SOLVERS}, the number of solvers")
    cases = {
        "plain Python, summary only": "plain(path)",
        "default tables, sweep killed": "report(path, TABLES_ONLY)",
        "the same by schedlab report": "command(path)",
        "writing results.parquet": "finish(path)",
        "default tables": "report(path, TABLES_ONLY)",
        "whole report": "report(path, None)",
        "whole report again": "report(path, None)",
    }
    print(f"{'runs':>9}  {'':30}{'wall s':>7}{'CPU s':>7}{'MiB':>6}{'wall / plain':>14}")
    for runs in options.runs or ([4000] if options.short else [100_000, 1_000_000]):
        with tempfile.TemporaryDirectory() as folder:
            measure(f"make_folder(path, {runs})", path := Path(folder))
            baseline = None
            for name, call in list(cases.items())[: None if runs < 10**6 else -1]:
                wall, cpu, memory = measure(call, path)
                baseline = baseline or wall
                print(
                    f"{runs:9,}  {name:30}{wall:7.2f}{cpu:7.2f}{memory:6.0f}{wall / baseline:14.2f}",
                    flush=True,
                )
            if wrong := disagreements(path):
                raise SystemExit(f"{wrong} numbers of the summary differ from the script's")


if __name__ == "__main__":
    main()
