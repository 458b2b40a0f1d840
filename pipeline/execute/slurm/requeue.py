"""Stops a sweep shortly before its job's time limit, and has Slurm queue the job again."""

import logging
import os
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.execute.slurm.allocation import slurm
from problems.errors import InputError

_MARGIN_SECONDS = 120.0
"""For deriving the results and ending Ray. A short job gives up a quarter of its time at most."""
_LONGEST_PAUSE = 600.0
"""Between questions to Slurm, which may have changed the limit."""
logger = logging.getLogger("schedlab")


@contextmanager
def stopping_before_the_limit() -> Iterator[None]:
    """Sends this process SIGTERM in good time, as `sbatch --signal` would if the job had asked for it."""
    ended = threading.Event()
    left = _seconds_left()

    def wait(left: float, margin: float) -> None:
        while not ended.wait(pause := min(max(0.0, left - margin), _LONGEST_PAUSE)):
            try:
                left = _seconds_left()
            except InputError:
                left -= pause
            if left <= margin + 1:
                logger.warning(f"the job's time limit is {left:.0f} s away")
                os.kill(os.getpid(), signal.SIGTERM)
                return

    threading.Thread(target=wait, args=(left, min(_MARGIN_SECONDS, left / 4)), daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def requeue(progressed: bool) -> None:
    """Unless the job was cancelled, or would only fail again. Slurm then ends this process."""
    job = os.environ["SLURM_JOB_ID"]
    if _about_job("%T") != "RUNNING":
        return
    if not progressed:
        logger.warning(
            f"job {job} is not requeued, since nothing ended within its time limit; give it longer"
        )
        return
    logger.warning(f"job {job} is requeued, and will continue the sweep")
    array, task = os.environ.get("SLURM_ARRAY_JOB_ID"), os.environ.get("SLURM_ARRAY_TASK_ID")
    slurm("scontrol", "requeue", f"{array}_{task}" if array else job)


def _seconds_left() -> float:
    """Slurm writes [[days-]hours:]minutes:seconds, or a word such as UNLIMITED or INVALID once it is over."""
    text = _about_job("%L")
    if not (match := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", text)):
        return 0.0 if text == "INVALID" else float("inf")
    days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return ((days * 24 + hours) * 60 + minutes) * 60.0 + seconds


def _about_job(field: str) -> str:
    """In an array, the id of the last task to start is also that of the whole, which lists them all."""
    job = os.environ["SLURM_JOB_ID"]
    lines = slurm(
        "squeue", "--noheader", "--states=all", f"--jobs={job}", f"--format=%A {field}"
    ).splitlines()
    return next((line.partition(" ")[2].strip() for line in lines if line.split()[:1] == [job]), "")
