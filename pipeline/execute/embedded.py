"""Connecting to Ray. An embedded Ray stays on loopback and reports to nobody."""

import atexit
import contextlib
import logging
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pipeline.core.environment import allowed_cores
from pipeline.execute.capacity import OBJECT_STORE, total_memory
from pipeline.execute.head import host_and_port, require_head
from pipeline.execute.survey import ClusterLost, live_nodes
from problems.errors import InputError

_LEAVING_SECONDS, _BRIEF_SECONDS = 60.0, 2.0
_LONGEST_TEMP = 20
"""Ray adds up to 87 bytes to this, and a socket's path holds 107."""
stranded = False
"""Whether a Ray could not be left. It then crashes Python's orderly exit, which a program had better skip."""


def import_ray(loopback: bool, own: bool = False) -> Any:
    """Ray reads these settings once, as it is imported. `own` is for a cluster that is started from here."""
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    # Else, under `uv run`, Ray uploads the working folder and builds a second environment.
    os.environ["RAY_ENABLE_UV_RUN_RUNTIME_ENV"] = "0"
    if loopback or own:
        # By default Ray runs its workers at nice 15, where any other process would inflate a solver's time.
        os.environ["RAY_worker_niceness"] = "0"  # noqa: SIM112
        # Supervisors hold runs to their limits. Ray's monitor would kill one for what other programs use.
        os.environ["RAY_memory_monitor_refresh_ms"] = "0"  # noqa: SIM112
    if loopback:
        # Despite its name this works on Linux, and nothing else keeps Ray from a routable address.
        os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
    import ray

    if loopback and ray._private.ray_constants.ENABLE_RAY_CLUSTER:
        raise InputError(
            "Ray was imported before schedlab could confine it to loopback: import it later, "
            "or set RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0, cluster.address or cluster=serial"
        )
    if own and not loopback and not ray._private.ray_constants.ENABLE_RAY_CLUSTER:
        raise InputError(
            "no node could join this process's Ray, which an earlier sweep or "
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 has confined to loopback"
        )
    return ray


@contextlib.contextmanager
def without_services(ray: Any) -> Iterator[None]:
    """Ray's API server asks cloud metadata addresses, even with the dashboard and usage statistics off.
    Its autoscaler and log monitor only cost a second each."""
    node = ray._private.node.Node
    originals = {
        name: getattr(node, name) for name in ("start_api_server", "start_monitor", "start_log_monitor")
    }
    for name in originals:
        setattr(node, name, lambda *_, **__: None)
    try:
        yield
    finally:
        for name, original in originals.items():
            setattr(node, name, original)


@contextlib.contextmanager
def connected(
    address: str | None, cores: int | None, memory: int | None = None, reachable_at: str | None = None
) -> Iterator[Any]:
    """Join the cluster at `address`, or start one here with at most `cores` and `memory`. Yields `ray`.

    Other nodes can join one that is `reachable_at` an IP address. They inherit its token.
    """
    if reachable_at:
        os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
    ray = import_ray(loopback=not (address or reachable_at), own=address is None)
    if ray.is_initialized():
        raise InputError(
            "this process is already connected to Ray: call ray.shutdown(), or use cluster=serial"
        )
    # Ray would print each lost node's log, in colour, among the tables. The dispatcher says what matters.
    ray._private.worker._worker_logs_enabled = False
    options: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
    options |= {"_node_ip_address": reachable_at} if reachable_at else {}
    with _temporary_folder() as temp:
        try:
            with _hidden_from_workers(Path(temp)), _own_signals(in_job=bool(reachable_at)):
                if address is None:
                    _start(ray, temp, cores, memory, options)
                else:
                    _join(ray, address, options)
            yield ray
        finally:
            _leave(ray)


def local_capacity() -> tuple[int, int]:
    """The hardware threads and the memory that this process may use, by affinity and by cgroup."""
    return allowed_cores(), total_memory()


def _start(ray: Any, temp: str, cores: int | None, memory: int | None, options: dict[str, Any]) -> None:
    allowed = min(
        allowed_cores(), max(1, int(ray._private.utils.get_num_cpus(override_docker_cpu_warning=True)))
    )
    if not os.access(Path.home(), os.W_OK):
        os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
    with without_services(ray):
        ray.init(
            address="local",
            include_dashboard=False,
            num_cpus=allowed if cores is None else min(allowed, cores),
            num_gpus=0,
            object_store_memory=OBJECT_STORE,
            _memory=memory or total_memory(),
            _temp_dir=temp,
            **options,
        )


def _join(ray: Any, address: str, options: dict[str, Any]) -> None:
    try:
        if address != "auto":
            host_and_port(address)
        address = ray._private.services.canonicalize_bootstrap_address(address)
        require_head(address)
        ray.init(address=address, **options)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
        raise InputError(f"cluster.address: cannot join Ray at {address}: {error}") from None


def _leave(ray: Any) -> None:
    """`ray.shutdown` would wait for ever for a head that has stalled, also as Python exits."""
    global stranded
    seconds = _LEAVING_SECONDS
    try:
        if ray.is_initialized():
            live_nodes(_BRIEF_SECONDS)
    except ClusterLost:
        seconds = _BRIEF_SECONDS
    leaving = threading.Thread(target=ray.shutdown, daemon=True)
    leaving.start()
    leaving.join(seconds)
    if leaving.is_alive():
        stranded = True
        atexit.unregister(ray.shutdown)


@contextlib.contextmanager
def _temporary_folder() -> Iterator[str]:
    """A shell waits for this process to end, and removes the folder should it have been killed."""
    short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMP - len("/sl-12345678")
    folder = tempfile.mkdtemp(prefix="sl-", dir=None if short else "/tmp")
    script = 'read -r _; sleep 2; rm -rf -- "$0"'
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        ["sh", "-c", script, folder],
        stdin=subprocess.PIPE,
        stdout=quiet,
        stderr=quiet,
        start_new_session=True,
    ) as shell:
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            shell.kill()


@contextlib.contextmanager
def _own_signals(in_job: bool) -> Iterator[None]:
    """Ray replaces the handler of SIGTERM. Its processes inherit the mask, and so wait for the driver when
    a hang-up reaches the whole process group, or SIGTERM a whole Slurm job."""
    handler = signal.getsignal(signal.SIGTERM)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP, *[signal.SIGTERM] * in_job])
    try:
        yield
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextlib.contextmanager
def _hidden_from_workers(empty: Path) -> Iterator[None]:
    """Ray puts the driver's folder and its script's first on the workers' path, where solvers.py would
    hide our package."""
    script, sys.argv[0] = sys.argv[0], str(empty / "schedlab")
    try:
        with contextlib.chdir(empty):
            yield
    finally:
        sys.argv[0] = script
