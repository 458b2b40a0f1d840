"""Keeps a Ray node going on each node of the allocation, as a job step that is started again if it fails."""

import json
import logging
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pipeline.execute.capacity import Needs
from pipeline.execute.slurm.allocation import Allocation, Share
from pipeline.execute.slurm.node import FOLDER_VARIABLE, LABEL, Order
from pipeline.execute.survey import ClusterLost, live_nodes
from pipeline.store.live import Host

ATTEMPTS = 3
"""After so many failures in a row a node counts as failed, and is only tried again now and then."""
JOIN_SECONDS = 120.0
"""Hundreds of nodes that import Ray from one file server take their time."""
_LATECOMER_SECONDS = 20.0
"""For so long after the first node the sweep waits for the others. Later ones join it under way."""
_RETRY_SECONDS, _RARE_RETRY_SECONDS = 2.0, 300.0
_STEADY_SECONDS = 60.0
"""A node that has been up for so long has its earlier failures forgotten."""
_ENDING_SECONDS = 10.0
_TICK_SECONDS = 0.5
_OF_THE_CALLER = (
    "SLURM_NTASKS",
    "SLURM_NPROCS",
    "SLURM_MEM_",
    "SLURM_CPU",
    "SLURM_TRES_",
    "SLURM_DISTRIBUTION",
)
"""Variables that srun would take for options."""
logger = logging.getLogger("schedlab")


class _Step:
    """One attempt to have Ray on a node."""

    def __init__(self, share: Share, head: str, needs: Needs) -> None:
        self.label = secrets.token_hex(4)
        self.joined = False
        self.age = 0.0
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        order = json.dumps(Order(head, self.label, share, needs))
        environment = {name: text for name, text in os.environ.items() if not name.startswith(_OF_THE_CALLER)}
        self._srun = subprocess.Popen(
            [*_srun(share), sys.executable, "-Pm", "pipeline.execute.slurm.node", order],
            stdin=subprocess.PIPE,
            stdout=self._output,
            stderr=self._output,
            # In /tmp whatever TMPDIR says: the path of a socket is short, and no shared disk would hold it.
            env=environment | {FOLDER_VARIABLE: f"/tmp/sl-{self.label}"},
            start_new_session=True,
        )

    def fault(self, in_ray: bool) -> str | None:
        """Why it must be given up, if it must."""
        if (code := self._srun.poll()) is not None:
            return f"its step ended with code {code}{self._last_words()}"
        if self.joined and not in_ray:
            return "Ray has lost it"
        if not in_ray and self.age > JOIN_SECONDS:
            return f"it did not join within {JOIN_SECONDS:g} s{self._last_words()}"
        return None

    def dismiss(self) -> None:
        """The step ends by itself, and so without an error in Slurm's account."""
        assert self._srun.stdin
        self._srun.stdin.close()
        self._output.close()

    def ended(self) -> bool:
        return self._srun.poll() is not None

    def end(self, until: float) -> None:
        """Wait for that, and at the moment `until` use force: srun passes SIGTERM on as SIGKILL."""
        for force in (self._srun.terminate, self._srun.kill):
            with suppress(subprocess.TimeoutExpired):
                self._srun.wait(max(0.0, until - time.monotonic()))
            force()
            until += 2
        self._srun.wait()

    def _last_words(self) -> str:
        size = os.fstat(self._output.fileno()).st_size
        lines = (
            os.pread(self._output.fileno(), 2000, max(0, size - 2000)).decode(errors="replace").split("\n")
        )
        told = [line.strip() for line in lines if line.strip() and "Exited with exit code" not in line]
        return f": {told[-1][:300]}" if told else ""


class _Keeper:
    """Of one node."""

    def __init__(self, share: Share, start: Callable[[Share], _Step]) -> None:
        self.share, self._start = share, start
        self.step: _Step | None = start(share)
        self.dismissed: list[_Step] = []
        self.failures = 0
        self.cause = ""
        self._pause = 0.0

    @property
    def up(self) -> bool:
        return bool((step := self.step) and step.joined)

    def tend(self, labels: set[str], seconds: float) -> None:
        """`labels` are those of the steps that Ray has, and `seconds` have passed since the last call."""
        self.dismissed = [step for step in self.dismissed if not step.ended()]
        if self.step is None:
            self._pause -= seconds
            self.step = self._start(self.share) if self._pause <= 0 else None
        elif cause := self.step.fault(self.step.label in labels):
            self._fail(self.step, cause)
        else:
            self._note_progress(self.step, self.step.label in labels, seconds)

    def _note_progress(self, step: _Step, in_ray: bool, seconds: float) -> None:
        if in_ray and not step.joined:
            step.joined, step.age = True, 0.0
            if self.failures:
                logger.warning(f"the node {self.share.name} has now joined")
        step.age += seconds
        if step.joined and step.age > _STEADY_SECONDS:
            self.failures = 0

    def _fail(self, step: _Step, cause: str) -> None:
        step.dismiss()
        self.dismissed.append(step)
        self.step, self.cause, self.failures = None, cause, self.failures + 1
        self._pause = _RETRY_SECONDS if self.failures < ATTEMPTS else _RARE_RETRY_SECONDS
        if self.failures < ATTEMPTS:
            logger.warning(f"the node {self.share.name} failed ({cause}); it is started again")
        elif self.failures == ATTEMPTS:
            logger.warning(
                f"the node {self.share.name} has failed {ATTEMPTS} times ({cause}); "
                f"it is left out, and tried again every {_RARE_RETRY_SECONDS / 60:g} minutes"
            )


class NodeSteps:
    """Starts the steps, and tends them from a thread. The driver's Ray, at `head`, must be up."""

    def __init__(self, allocation: Allocation, head: str, needs: Needs) -> None:
        self._keepers = [_Keeper(share, lambda own: _Step(own, head, needs)) for share in allocation.nodes]
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._tend, daemon=True)
        self._thread.start()

    def await_nodes(self, say: Callable[[str], None]) -> None:
        """Until each is up or has failed, or the first has waited long enough for the rest."""
        count, waited = len(self._keepers), 0.0
        nodes = f"{count} {'node' if count == 1 else 'nodes'}"
        say(f"Waiting for Ray to start on {nodes}.")
        while waited < _LATECOMER_SECONDS and not all(k.up or k.failures >= ATTEMPTS for k in self._keepers):
            time.sleep(0.1)
            waited += 0.1 * any(keeper.up for keeper in self._keepers)
        self.require_hope()
        absent = self.absent()
        without = f"; without {', '.join(absent)} for now" if absent else ""
        say(f"Ray is up on {count - len(absent)} of {nodes}{without}.")

    def require_hope(self) -> None:
        """Raises `ClusterLost` if every node has failed."""
        if all(not keeper.up and keeper.failures >= ATTEMPTS for keeper in self._keepers):
            first = self._keepers[0]
            raise ClusterLost(f"Ray could not be kept up on any node ({first.share.name}: {first.cause})")

    def absent(self) -> dict[str, Host]:
        """The nodes that are not up."""
        return {
            keeper.share.name: Host(
                0, "starting" if keeper.failures < ATTEMPTS else f"failed: {keeper.cause}"
            )
            for keeper in self._keepers
            if not keeper.up
        }

    def let_go(self) -> None:
        """A step that ends from now on is neither reported nor started again."""
        self._closed.set()

    def close(self) -> None:
        self.let_go()
        self._thread.join()
        if absent := self.absent():
            logger.warning(
                f"{len(absent)} of {len(self._keepers)} nodes were not up at the end: {', '.join(absent)}"
            )
        steps = [keeper.step for keeper in self._keepers if keeper.step]
        for step in steps:
            step.dismiss()
        until = time.monotonic() + _ENDING_SECONDS
        for step in (*steps, *(step for keeper in self._keepers for step in keeper.dismissed)):
            step.end(until)

    def _tend(self) -> None:
        """Time is counted in ticks, so that a suspension of the job uses up none."""
        labels: set[str] = set()
        while not self._closed.wait(tick := _TICK_SECONDS * (1 + len(self._keepers) // 100)):
            with suppress(ClusterLost):  # the dispatcher notices a head that does not answer
                labels = {node.labels.get(LABEL, "") for node in live_nodes(_RETRY_SECONDS)}
            for keeper in () if self._closed.is_set() else self._keepers:
                keeper.tend(labels, tick)


def _srun(share: Share) -> list[str]:
    """A step with all that the job has on the node, beside whatever step the driver itself is in."""
    return [
        "srun",
        *("--nodes=1", "--ntasks=1", f"--nodelist={share.name}", f"--cpus-per-task={share.cpus}", "--mem=0"),
        *("--overlap", "--mpi=none", "--export=ALL", "--chdir=/", "--job-name=schedlab-node"),
        f"--task-epilog={Path(__file__).with_name('tidy.sh')}",
    ]
