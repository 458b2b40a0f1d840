"""The pipeline's cost a run with two workers, beside hydra-ray-launcher and Downward Lab.

Our figures are whole processes, start-up and report included. A peer's figure is the difference between a
larger and a smaller sweep, so its start-up is left out. Peers are installed under .peers on first use, and
run in a network namespace with only loopback.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import schedlab

FILES = Path(__file__).resolve().parent / "overhead_files"
PEERS = FILES.parent.parent / ".peers"
OFFLINE = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
VARIANTS = 5


def timed(command: list[str], folder: str) -> tuple[float, int]:
    """Wall time, and the peak resident memory of the process itself."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max(peak, int((status.partition("VmHWM:")[2].split() or [0])[0]) * 1024)
            time.sleep(0.05)
        log.seek(0)
        if process.returncode:
            sys.exit(log.read().decode()[-3000:])
    return time.perf_counter() - started, peak


def sweep(folder: str, runs: int, *overrides: str) -> tuple[float, int]:
    command = [str(Path(sys.executable).with_name("schedlab")), "run", str(FILES / "trivial.yaml")]
    size = f"generators.jobs.replicates={runs // VARIANTS}"
    measured = timed([*command, size, f"output_dir={folder}/out", *overrides], folder)
    assert schedlab.ResultFolder(f"{folder}/out").results().filter(status="optimal").height == runs
    return measured


def ours(sizes: list[int]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        fixed, _ = sweep(folder, 2 * VARIANTS)
    for runs in sizes:
        with tempfile.TemporaryDirectory() as folder:
            seconds, peak = sweep(folder, runs)
            resumed, _ = sweep(folder, runs)
        print(
            f"schedlab, {runs:,} runs: {seconds:.1f} s, {1000 * seconds / runs:.3f} ms a run "
            f"({1000 * (seconds - fixed) / runs:.3f} without the {fixed:.1f} s that any sweep takes), driver "
            f"{peak / 2**20:.0f} MiB; resuming the finished sweep {resumed:.1f} s"
        )
    return seconds / runs


def efficiency(runs: int) -> None:
    """The share of two cores' time that solvers get, with and without the sweep's fixed cost."""
    wall, solving = [], []
    for size in (2 * VARIANTS, runs):
        with tempfile.TemporaryDirectory() as folder:
            wall.append(sweep(folder, size, "solvers.trivial.seconds=1")[0])
            solving.append(schedlab.ResultFolder(f"{folder}/out").results()["time"].sum())
    print(
        f"{runs} runs of 1 s: {50 * solving[1] / wall[1]:.1f}% of core time is solver time, "
        f"{50 * (solving[1] - solving[0]) / (wall[1] - wall[0]):.1f}% without start-up and report"
    )


def peer_python(name: str, *packages: str) -> str:
    python = PEERS / name / "bin" / "python"
    if not (PEERS / name / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", PEERS / name], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        (PEERS / name / "ready").touch()
    return str(python)


def hydra_command(runs: int, out: str) -> list[str]:
    python = peer_python("hydra", "hydra-ray-launcher==1.2.2", "ray==2.61.0")
    init = ["num_cpus=2", "include_dashboard=false", "object_store_memory=268435456"]
    launcher = ["hydra/launcher=ray", *(f"+hydra.launcher.ray.init.{option}" for option in init)]
    return [python, str(FILES / "hydra_peer.py"), "-m", *launcher, f"+out={out}", f"+run=range({runs})"]


def lab_command(runs: int, out: str) -> list[str]:
    return [peer_python("lab", "lab==8.10"), str(FILES / "lab_peer.py"), str(runs), out]


def peers(sizes: tuple[int, int], our_seconds: float) -> None:
    os.environ |= {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
    for name, command in (("hydra-ray-launcher", hydra_command), ("Downward Lab", lab_command)):
        seconds = []
        for runs in sizes:
            with tempfile.TemporaryDirectory() as folder:
                seconds.append(timed([*OFFLINE, *command(runs, folder)], folder)[0])
                assert len(list(Path(folder).glob("*.result"))) == runs
        each = (seconds[1] - seconds[0]) / (sizes[1] - sizes[0])
        print(f"{name}: {1000 * each:.1f} ms a run, {each / our_seconds:.0f} times schedlab's")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="small sweeps, and no peers")
    if parser.parse_args().short:
        ours([1000])
        efficiency(20)
    else:
        peers((20, 320), ours([10_000, 100_000]))
        efficiency(400)


if __name__ == "__main__":
    main()
