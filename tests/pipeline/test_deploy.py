"""What can be told of Slurm jobs and the KubeRay job without a cluster. tests/cluster has a real Slurm."""

import os
import shlex
import socket

import pytest
import yaml

from pipeline.cli.parser import parse
from pipeline.execute.capacity import Needs
from pipeline.execute.slurm import requeue
from pipeline.execute.slurm.allocation import Allocation, Share
from pipeline.plan.compose import load_words
from tests.support import ROOT

GIB = 2**30


@pytest.fixture
def job(tmp_path, monkeypatch):
    """Sets a job's variables, and what each of Slurm's commands prints."""
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def pretend(scontrol="", squeue="", **variables):
        for name, text in {"JOB_ID": "7", "JOB_NODELIST": "any", **variables}.items():
            monkeypatch.setenv(f"SLURM_{name}", text)
        for command, printed in {"scontrol": scontrol, "squeue": squeue}.items():
            script = f'#!/bin/sh\necho "$@" >>{tmp_path}/{command}.log\necho "{printed}"\n'
            (tmp_path / command).write_text(script)
            (tmp_path / command).chmod(0o755)

    return pretend


def test_nodes_may_differ_in_cores_and_so_in_memory(job):
    job("a b c", JOB_CPUS_PER_NODE="16(x2),4", MEM_PER_CPU="1024")
    assert Allocation.of_this_job().nodes == [("a", 16, 16 * GIB), ("b", 16, 16 * GIB), ("c", 4, 4 * GIB)]


def test_a_small_node_still_holds_one_run_but_none_beyond_its_memory():
    assert Share("a", 1, 2 * GIB).offer(Needs(1, GIB, False)) == (1, GIB)
    assert Share("a", 1, 2 * GIB).offer(Needs(1, 2 * GIB, False))[1] < 2 * GIB


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("0:59", 59), ("1:02:03", 3723), ("2-00:00:01", 172801), ("UNLIMITED", float("inf"))],
)
def test_the_time_left_is_that_of_this_task_of_an_array(job, text, seconds):
    job(squeue=f"6 0:01\n7 {text}")
    assert requeue._seconds_left() == seconds


@pytest.mark.parametrize(
    ("state", "progressed", "requeued"),
    [("RUNNING", True, True), ("COMPLETING", True, False), ("RUNNING", False, False)],
)
def test_only_a_live_job_that_gets_somewhere_is_requeued(job, tmp_path, state, progressed, requeued):
    job(squeue=f"7 {state}", ARRAY_JOB_ID="5", ARRAY_TASK_ID="2")
    requeue.requeue(progressed)
    log = tmp_path / "scontrol.log"
    assert (log.read_text() if log.exists() else None) == ("requeue 5_2\n" if requeued else None)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["cluster.slurm=true", "cluster.ray=true"], "needs an allocation: start it under sbatch or salloc"),
        (["cluster.slurm=true"], "leave out cluster.address and cluster.ray"),
        (["cluster.requeue=true"], "requeue needs cluster=slurm"),
    ],
)
def test_a_mistaken_call_is_refused_before_anything_is_written(job, lab, words, message):
    with pytest.raises(ValueError, match=message):
        lab.run(*words)
    assert not lab.output.exists()


@pytest.mark.long
def test_a_job_on_one_node_needs_no_step_and_says_when_memory_leaves_cores_idle(job, lab):
    job(socket.gethostname().partition(".")[0], JOB_CPUS_PER_NODE="2", MEM_PER_NODE="3000")
    console = lab.finish(lab.start("cluster=slurm", "cluster.hyperthreads=true"))
    lab.assert_complete(2)
    assert ("memory leaves 1 of its 2 cores idle" in console) == (len(os.sched_getaffinity(0)) > 1)


def test_the_kuberay_job_has_a_valid_command_a_token_and_a_new_name_each_time(lab):
    job = yaml.safe_load((ROOT / "deploy" / "kuberay.yaml").read_text())
    _, *overrides = parse(shlex.split(job["spec"]["entrypoint"])[1:]).words
    assert load_words([lab.config, *overrides]).config.cluster.address == "auto"
    assert list(job["metadata"]) == ["generateName"]
    cluster = job["spec"]["rayClusterSpec"]
    assert cluster["authOptions"] == {"mode": "token"}
    for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"]):
        assert all(isinstance(value, str) for value in group["rayStartParams"].values())
        assert {"name": "RAY_worker_niceness", "value": "0"} in group["template"]["spec"]["containers"][0][
            "env"
        ]
