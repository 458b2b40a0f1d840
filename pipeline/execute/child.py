"""The solver process: takes one job after another from its supervisor."""

import faulthandler
import gc
import os
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path

from pipeline.execute.attempt import attempt
from pipeline.execute.channel import Event, pack, receive
from pipeline.execute.family import own_peak, reset_own_peak, resident
from pipeline.execute.job import Job
from pipeline.parameters import construct
from pipeline.plugins import load
from problems.schedule import SMALL

_GROWTH = 2**26
_LIBRARIES = 400 * 2**20
"""What numba and OR-Tools take once loaded, which a new process would only load again."""


def serve(folder: Path, requests: int, events: int, bell: int) -> None:
    faulthandler.enable()
    os.chdir(folder)
    for descriptor in (requests, events, bell):
        os.set_inheritable(descriptor, False)
    fresh = resident(os.getpid())
    lock = threading.RLock()
    with open(requests, "rb") as jobs, open(events, "wb") as stream:

        def emit(event: Event) -> None:
            if event.kind == "schedule" and len(event.value[0][0]) <= SMALL:
                event = event._replace(value=([column.tolist() for column in event.value[0]], event.value[1]))
            with lock:
                stream.write(pack(tuple(event)))
                stream.flush()

        for job in receive(jobs):
            measured = _run(job, folder, emit)
            peak = own_peak() if measured else resident(os.getpid())
            for output in (sys.stdout, sys.stderr):
                output.flush()
            emit(Event("idle", 0.0, (peak, _worn(job, fresh))))
            os.write(bell, b".")


def _run(job: Job, folder: Path, emit: Callable[[Event], None]) -> bool:
    """Instance and solver are built anew, so that no run profits or suffers from the one before."""
    measured = reset_own_peak()
    try:
        instance = job.instance.unpack(folder)
        solver = construct(load(job.target, folder), job.parameters)
    except Exception as error:
        traceback.print_exc()
        emit(Event("error", 0.0, f"loading failed: {error}"))
        emit(Event("finished", 0.0, 0.0))
    else:
        attempt(solver, instance, job.limits, job.seed, emit)
    return measured


def _worn(job: Job, fresh: int) -> bool:
    """Whether the run left so much behind that the next one deserves a new process."""
    allowed = max(fresh + _GROWTH, min(_LIBRARIES, job.limits.memory // 2), job.limits.memory // 8)
    if resident(os.getpid()) > allowed:
        gc.collect()
        if resident(os.getpid()) > allowed:
            return True
    return threading.active_count() > 1
