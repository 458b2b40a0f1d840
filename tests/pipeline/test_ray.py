"""Sweeps as whole processes on real Ray."""

import os
import pty
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from ipaddress import ip_address
from itertools import pairwise

import psutil
import pytest

from tests.pipeline.lab import SCHEDLAB, Lab, namespace, wait_for
from tests.support import ROOT

FREEZER = """
import os, signal, psutil, toy

class Solver(toy.Solver):
    def solve(self, instance, context):
        if instance.name.endswith("#1") and not os.path.exists("frozen"):
            open("frozen", "w").close()
            psutil.Process().parents()[3].send_signal(signal.SIGSTOP)
        super().solve(instance, context)
"""


@pytest.mark.long
def test_faulty_solvers_get_their_rows_in_an_awkward_place(lab, tmp_path):
    """Under `uv run`, with a long TMPDIR, and with the plug-in in a file that is named like our package."""
    expected = {
        "solve": "optimal",
        "hang": "timeout",
        "raise": "error",
        "segfault": "error",
        "overlap": "invalid",
    }
    (lab.folder / "solvers.py").write_text("from toy import Solver\n")
    (lab.folder / "pipeline.py").write_text("raise SystemExit('shadowed')\n")
    lab.write(
        1,
        {"_target_": "solvers.Solver", "grid": {"does": list(expected)}},
        limits={"time": 2, "memory": "1GiB"},
    )
    (long := tmp_path / ("long" * 30)).mkdir()
    uv = shutil.which("uv", path=os.path.dirname(sys.executable))
    prefix = [uv, "run", "--no-project", "--offline", "--python", sys.executable]
    console = lab.finish(lab.start(prefix=prefix, TMPDIR=str(long)), code=1)
    assert dict(lab.results().select("does", "status").iter_rows()) == expected
    assert "invalid: toy[does=overlap] on toys#0, seed 0: job 0" in console
    assert "\x1b" not in console
    lab.assert_no_process_left()


@pytest.mark.long
def test_embedded_ray_stays_on_loopback_and_one_core_runs_one_at_a_time(lab):
    lab.write(6, {"seconds": 0.3})
    driver = lab.start(prefix=["taskset", "-c", str(min(os.sched_getaffinity(0)))])
    commands, addresses = set(), set()
    while driver.poll() is None:
        with suppress(psutil.Error):
            for process in [psutil.Process(driver.pid), *psutil.Process(driver.pid).children(recursive=True)]:
                commands.add(" ".join(process.cmdline()[:3]))
                addresses |= {end.ip for c in process.net_connections() for end in (c.laddr, c.raddr) if end}
        time.sleep(0.5)
    lab.finish(driver)
    assert any("raylet" in command for command in commands)
    assert not [command for command in commands if "dashboard.py" in command or "usage" in command]
    assert addresses
    assert all((getattr(a, "ipv4_mapped", None) or a).is_loopback for a in map(ip_address, addresses))
    assert {int(level) for [level] in lab.calls("nice")} == {os.nice(0)}
    starts = sorted(float(call[5]) for call in lab.calls())
    assert all(later - earlier >= 0.3 for earlier, later in pairwise(starts))


@pytest.mark.long
def test_a_sweep_continues_after_signals_and_kills_at_random_moments(lab):
    lab.write(600, {"seconds": 0.05})
    moments, snapshots = random.Random(1), []
    for number in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
        before, driver = len(lab.records()), lab.start()
        wait_for(lambda before=before: len(lab.records()) > before, lab.console)
        if not snapshots:
            with pytest.raises(ValueError, match=f"in use by process {driver.pid}"):
                lab.run()
        time.sleep(moments.uniform(0, 0.3))
        driver.send_signal(number)
        lab.finish(driver, -number if number == signal.SIGKILL else 128 + number)
        lab.assert_no_process_left()
        snapshots.append(lab.snapshot())
    lab.hurry()
    assert lab.run().executed == 600 - len(snapshots[-1][0])
    lab.assert_complete(600, *snapshots)


@pytest.mark.long
def test_killing_the_driver_leaves_no_solver_and_no_child_of_one(lab):
    lab.write(1, {"does": "spawn", "seconds": 25})
    driver = lab.start()
    wait_for(lambda: any(process.name() == "sleep" for process in lab.processes()), lab.console)
    driver.kill()
    driver.wait()
    lab.assert_no_process_left()


@pytest.mark.long
def test_a_full_disk_stops_the_sweep_and_loses_nothing(lab, tmp_path):
    lab.write(600)
    (small := tmp_path / "small").mkdir()
    mount = namespace("m", f"mount -t tmpfs -o size=400k none {small}")
    keep = ["sh", "-c", f'"$@"; code=$?; cp -a {small}/out .; exit $code', "sh"]
    console = lab.finish(lab.start(f"output_dir={small}/out", prefix=mount + keep), code=1)
    assert "No space left on device" in console
    assert "Traceback" not in console
    lab.assert_no_process_left()
    before = lab.snapshot()
    assert 0 < len(before[0]) < 600
    lab.run()
    lab.assert_complete(600, before)


def test_a_run_that_fits_no_node_is_refused(lab):
    with pytest.raises(ValueError, match=r"needs 4096 threads .* fits no node"):
        lab.run("limits.threads=4096")


@pytest.mark.long
def test_a_cluster_whose_nodes_die_join_and_differ(tmp_path):
    lab = Lab(tmp_path / "lab")
    command = [
        *namespace("n", "ip link set lo up"),
        sys.executable,
        "-m",
        "tests.pipeline.cluster",
        lab.folder,
    ]
    scenario = subprocess.run(
        command, cwd=ROOT, env=os.environ | lab.environment, capture_output=True, text=True
    )
    assert scenario.returncode == 0, scenario.stderr[-3000:]
    lab.assert_no_process_left()


@pytest.mark.long
def test_a_hang_up_leaves_the_results(lab):
    """The terminal goes, and the whole process group gets SIGHUP, as when an ssh session ends."""
    lab.write(600, {"seconds": 0.2})
    terminal, theirs = pty.openpty()
    driver = subprocess.Popen(
        ["setsid", "--ctty", SCHEDLAB, "run", lab.config], stdin=theirs, stdout=theirs, stderr=theirs
    )
    os.close(theirs)
    while len(lab.records()) < 3:
        os.read(terminal, 2**16)
    os.close(terminal)
    os.killpg(driver.pid, signal.SIGHUP)
    assert driver.wait(120) == 128 + signal.SIGHUP
    assert lab.results().height == len(lab.records())
    lab.assert_no_process_left()


@pytest.mark.long
def test_the_only_worker_may_freeze_before_it_is_ever_heard_of(lab):
    """No later task overtakes its own, and no other slot can take the run."""
    (lab.folder / "freezer.py").write_text(FREEZER)
    lab.write(3, {"_target_": "freezer.Solver"}, limits={"time": 1, "memory": "512MiB"})
    console = lab.finish(lab.start("cluster.workers=1"))
    assert "sent again" in console or "a worker was lost" in console
    lab.assert_complete(3)
    lab.assert_no_process_left()
