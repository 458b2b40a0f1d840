"""The driver's cost a run with the work of 12 and of 10,000 slots in flight, on real Ray.

The driver is the real one, with its record, progress and deadlines. It is told that the cluster has so many
slots, and so keeps an unbatched run in flight for each. A few real workers answer them at once, without a
solver. In one case a further process beats for all the slots through Ray's head, as their workers would.
"""

import argparse
import asyncio
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple
from unittest.mock import patch

import schedlab
from pipeline.core.outcome import Outcome
from pipeline.execute import backlog, dispatch, roster
from pipeline.execute.embedded import import_ray
from pipeline.execute.job import Job
from pipeline.execute.pulse import BEAT_SECONDS, NAMESPACE, Beat, head_client
from pipeline.execute.worker import Update
from pipeline.store.records import Record, encode
from pipeline.store.writer import Writer

ROOT = Path(__file__).resolve().parent.parent
CONFIG = ROOT / "benchmarks" / "overhead_files" / "trivial.yaml"
VARIANTS = 5
SIZE = {"num_cpus": 4, "_memory": 2**34}
"""Of the real node. With fewer workers, the driver would wait for each run's way there and back."""
AT_A_TIME = 200
"""Beats that are sent without waiting for the head's answers."""
WARM_UP = 0.25
"""The share of the measured runs that goes before them."""


class Measure(NamedTuple):
    cpu: float
    """The driver's seconds a run, in all its threads."""
    rate: float
    """Runs a second, with the head, the workers and the beats on the same cores."""
    in_flight: float


class Answering:
    """In place of a worker."""

    def __init__(self, *_: Any) -> None:
        self._outcome = Outcome("unknown", time=10.0)

    def work(self, jobs: Sequence[Job]) -> Iterator[Update]:
        yield Update([encode(job.identity, self._outcome) for job in jobs], [], ("host", "cpu"))

    def close(self) -> None:
        pass


def beat_for(slots: int, sweep: str, node: str, runs: Path) -> None:
    """For the oldest tasks in flight, which are numbered in the order of the runs."""
    store = head_client()

    async def beat(part: range, done: int, count: int) -> None:
        beats = {slot: Beat(sweep, done + (slot - done) % slots, node, f"0/{slot}") for slot in part}
        entries = ((f"{sweep}/{slot}".encode(), each.encoded(count)) for slot, each in beats.items())
        await asyncio.gather(*(store.async_internal_kv_put(*entry, True, NAMESPACE) for entry in entries))

    async def repeat() -> None:
        done, began = 0, time.monotonic()
        with runs.open("rb") as record:
            for count, first in product(range(10**4), range(0, slots, AT_A_TIME)):
                await asyncio.sleep(began + BEAT_SECONDS * (count + first / slots) - time.monotonic())
                done += record.read().count(b"\n")
                await beat(range(first, min(slots, first + AT_A_TIME)), done, count)

    asyncio.run(repeat())


def measure(slots: int, runs: int, beats: bool) -> Measure:
    """Of `runs` in the middle of a sweep, while as many are in flight as ever."""
    first, last = int(WARM_UP * runs), int((1 + WARM_UP) * runs)
    marks: list[tuple[float, float, int]] = []
    start, record, recorded = dispatch.Dispatcher.__init__, Writer.record, 0
    kept: list[Any] = []
    ray = import_ray(loopback=True)
    init = ray.init

    def start_simulated(self: Any, ray: Any, *arguments: Any) -> None:
        start(self, ray, *arguments[:5], hire=Answering)
        beating = ray.remote(num_cpus=0)(beat_for)
        place = self._sweep, self._own_node, Path(folder, "runs.jsonl")
        kept[:] = self, beating.remote(slots, *place) if beats else None

    def record_and_mark(self: Writer, records: Sequence[Record]) -> None:
        nonlocal recorded
        record(self, records)
        recorded += len(records)
        if records and recorded in (first, last):
            marks.append((time.process_time(), time.perf_counter(), len(kept[0]._flights.under_way)))
        if recorded == last:
            raise KeyboardInterrupt

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stack.enter_context(patch.object(dispatch.Dispatcher, "__init__", start_simulated))
        stack.enter_context(patch.object(Writer, "record", record_and_mark))
        stack.enter_context(patch.object(roster.Roster, "slots_for", lambda *_: slots))
        stack.enter_context(patch.object(ray, "init", lambda **given: init(**given | SIZE)))
        stack.enter_context(patch.object(backlog, "LARGEST_BATCH", 1))
        instances = (last + 2 * slots) // VARIANTS + 2
        words = f"generators.jobs.replicates={instances}", f"output_dir={folder}", "cluster.workers=null"
        try:
            schedlab.run(CONFIG, *words, quiet=True)
        except KeyboardInterrupt:
            assert schedlab.ResultFolder(folder).results().filter(status="unknown").height == last
    cpu, seconds, _ = (end - begin for begin, end in zip(*marks, strict=True))
    return Measure(cpu / runs, runs / seconds, min(mark[2] for mark in marks))


def apart(runs: int, slots: int, beats: bool, variables: dict[str, str]) -> Measure:
    """In a new process, since Ray reads its settings once."""
    code = f"from benchmarks.scale import measure; print(*measure({slots}, {runs}, {beats}))"
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    if done.returncode or done.stderr:  # a warning, as of a lost worker, would spoil the figure too
        sys.exit(done.stderr[-3000:])
    return Measure(*map(float, done.stdout.split()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="100 slots, few runs and one turn")
    options = parser.parse_args()
    slots, runs, turns = (100, 400, 1) if options.short else (10_000, 10_000, 3)
    cases = {f"{slots:,} slots, with beats": (slots, True, {})}
    if not options.short:
        new_leases = {"RAY_worker_lease_timeout_milliseconds": "0"}
        cases = {"12 slots": (12, False, {}), f"{slots:,} slots": (slots, False, {})} | cases
        cases[f"{slots:,} slots, with a lease a run"] = slots, False, new_leases
    found = [[apart(runs, *case) for case in cases.values()] for _ in range(turns)]
    medians = [Measure(*map(median, zip(*column, strict=True))) for column in zip(*found, strict=True)]
    for name, (cpu, rate, in_flight) in zip(cases, medians, strict=True):
        print(
            f"{name}: {in_flight:,.0f} runs in flight, {1000 * cpu:.2f} ms of the driver's CPU a run "
            f"({cpu / medians[0].cpu:.2f} times), {rate:,.0f} runs a second"
        )


if __name__ == "__main__":
    main()
