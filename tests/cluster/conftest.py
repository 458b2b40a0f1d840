import os
import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.cluster.ray_hosts import RayHosts
from tests.cluster.slurm import Slurm
from tests.pipeline.lab import Lab


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this needs {what}")


@pytest.fixture
def folder():
    """One that all hosts see."""
    namespaces = os.geteuid() == 0 and not subprocess.run(["unshare", "-nmpuf", "true"]).returncode
    require(namespaces and shutil.which("ip"), "root, namespaces and iproute2")
    with tempfile.TemporaryDirectory(dir="/var/tmp", prefix="lab-") as name:
        yield Path(name)


@pytest.fixture
def lab(folder):
    return Lab(folder / "work")


@pytest.fixture
def slurm(folder, lab):
    require(shutil.which("slurmd") and shutil.which("munged"), "slurm-wlm and munge")
    slurm = Slurm(folder, lab)
    with closing(slurm.network):
        slurm.boot()
        yield slurm


@pytest.fixture
def cluster(folder, lab):
    cluster = RayHosts(folder, lab)
    with closing(cluster.network):
        cluster.boot()
        yield cluster
