"""Workers, nodes and heads that fall silent. The times are the driver's promises, not its speed."""

import signal
import time

import pytest

from pipeline.store.live import REFRESH_SECONDS
from tests.cluster.hosts import send, thaw
from tests.cluster.ray_hosts import AT_WORK, NODES
from tests.pipeline.lab import wait_for

pytestmark = pytest.mark.long

RUNS, LIMIT, INTO_THE_RUN = 300, 5, 2.5


@pytest.fixture
def driver(cluster, lab):
    """In the middle of a sweep, just after a beat of a run on n2."""
    lab.write(RUNS, {"seconds": 4}, limits={"time": LIMIT, "memory": "512MiB"})
    driver = cluster.start()
    lab.await_rows_from(*NODES)
    lab.await_rows_from("n2")
    time.sleep(INTO_THE_RUN)
    return driver


def await_repeat(lab, seconds):
    """Until some run has begun for the second time."""
    wait_for(lambda: max(lab.snapshot()[1].values()) > 1, lab.console, seconds)


def test_the_run_of_a_frozen_worker_is_repeated_and_its_slot_is_used_again(cluster, lab, driver):
    assert cluster.network["n2"].signal(signal.SIGSTOP, *AT_WORK)
    await_repeat(lab, LIMIT + 30 - INTO_THE_RUN)
    lab.await_rows_from(*NODES)
    lab.hurry()
    console = lab.finish(driver)
    lab.assert_complete(RUNS)
    assert "waiting for a sign of life from a worker on n2" in console
    assert "a worker was lost on n2 (no sign of life for 15 s); 1 unrecorded run is repeated" in console


def test_a_frozen_node_that_comes_back_doubles_no_row(cluster, lab, driver):
    frozen = cluster.network["n2"].signal(signal.SIGSTOP)
    await_repeat(lab, 90)
    time.sleep(REFRESH_SECONDS)
    status = cluster.head.run("schedlab", "status", "out", cwd=lab.folder)
    thaw(frozen)
    lab.await_rows_from(*NODES)
    lab.hurry()
    assert "a worker was lost on n2" in lab.finish(driver)
    lab.assert_complete(RUNS)
    assert [line.split()[-1] for line in status.splitlines() if line.startswith("n2")] == ["silent"]


def test_a_node_that_is_cut_off_doubles_no_row_and_the_sweep_ends_without_it(cluster, lab, driver):
    cluster.network.cut_off("n2")
    await_repeat(lab, 90)
    cluster.network.reconnect("n2")
    lab.await_rows_from(*NODES)
    cluster.network.cut_off("n2")
    lab.hurry()
    assert "a worker was lost on n2" in lab.finish(driver)
    lab.assert_complete(RUNS)


def test_a_host_that_is_no_node_is_told_so(cluster, lab):
    cluster.network["n2"].signal(signal.SIGKILL)
    driver = cluster.start(host="n2")
    driver.wait(30)
    assert "this machine runs no Ray node" in lab.finish(driver, code=2).splitlines()[-1]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_head_ends_the_sweep_with_its_results(cluster, lab, driver, number):
    # A signal to `ray start`'s own processes, and to none of the driver's.
    ray = cluster.head.processes("gcs/gcs_server", "raylet/raylet")
    send(ray, number)
    driver.wait(30)
    console = lab.finish(driver, code=1)
    assert "waiting for Ray's head to answer" in console
    assert console.endswith(
        "error: Ray's head at head:6379 has not answered for 15 s. "
        "All recorded runs are kept, and the same command continues.\n"
    )
    assert lab.results().height == len(lab.records())

    driver = cluster.start()
    driver.wait(30)
    cause = "connection refused" if number == signal.SIGKILL else "it does not answer"
    assert lab.finish(driver, code=2).endswith(f"cannot join Ray at head:6379: {cause}\n")
