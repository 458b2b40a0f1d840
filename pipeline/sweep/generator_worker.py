"""Makes generator calls on a Ray node. They travel as jobs and records, to be dealt out as runs are."""

import pickle
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.core.bundle import Bundle
from pipeline.core.config import Experiment
from pipeline.core.limits import Limits
from pipeline.core.packed_instance import PackedInstance
from pipeline.execute.inspector import Inspector
from pipeline.execute.job import Job
from pipeline.execute.policy import Policy
from pipeline.execute.process import SolverProcess
from pipeline.execute.worker import HEARTBEAT_SECONDS, Update
from pipeline.plan.generators_apart import classes_apart
from pipeline.plan.origins import Call, Generated, InstanceClass
from pipeline.store.records import Record
from problems.errors import InputError

_NO_INSTANCE = PackedInstance(b"", None, None)


def job_of(number: int, call: Call, limits: Limits) -> Job:
    """Its record's `run_id` will be `number`."""
    group, replicate = call
    wanted = {"label": group.label, "version": (group.identity, group.code), "replicate": replicate}
    return Job(_NO_INSTANCE, group.key, wanted, limits, 0, {"run_id": str(number), "solver_id": group.label})


def instances_of(record: Record) -> list[Generated] | None:
    """None if the call failed."""
    return None if record.status == "error" else pickle.loads(record.details)


class GeneratorWorker:
    """Each generator gets a process apart, where it can neither crash the worker nor clash with another."""

    def __init__(self, experiment: Experiment, bundle: Bundle, policy: Policy) -> None:
        self._copy = None if bundle.in_place() else tempfile.TemporaryDirectory(prefix="schedlab-code-")
        if self._copy:
            bundle.unpack(Path(self._copy.name))
            experiment = replace(experiment, base=Path(self._copy.name))
        self._experiment = experiment
        self._root = SolverProcess(experiment.base, threads=1)
        self._apart = Inspector(self._root)
        self._classes: dict[str, dict[str, InstanceClass]] = {}

    def work(self, jobs: Sequence[Job]) -> Iterator[Update]:
        """A batch that proves slow is handed back."""
        until, records = time.monotonic() + HEARTBEAT_SECONDS, []
        for job in jobs:
            records.append(self._call(job))
            if time.monotonic() > until:
                break
        yield Update(records, [job.identity["run_id"] for job in jobs[len(records) :]], None)

    def close(self) -> None:
        self._root.close()
        if self._copy:
            self._copy.cleanup()

    def _call(self, job: Job) -> Record:
        number = job.identity["run_id"]
        try:
            group = self._group(job)
            began = time.monotonic()
            made = list(group.packed(job.parameters["replicate"]))
        except InputError as error:
            return Record(number, "error", str(error), 0.0, b"", b"")
        return Record(number, "feasible", "", time.monotonic() - began, b"", pickle.dumps(made))

    def _group(self, job: Job) -> InstanceClass:
        if job.target not in self._classes:
            built = classes_apart(job.target, self._experiment, self._apart)
            self._classes[job.target] = {group.label: group for group in built}
        group = self._classes[job.target].get(job.parameters["label"])
        if group is None or (group.identity, group.code) != job.parameters["version"]:
            raise InputError("its code or its packages differ from the driver's")
        return group
