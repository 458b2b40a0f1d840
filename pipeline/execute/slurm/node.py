"""The program of a job step: one Ray node, which lives until the driver closes the step's input.

It leaves no process and no file. `ray stop` is never used, since it would end the user's other clusters too.
"""

import json
import os
import shutil
import subprocess
import sys
from typing import NamedTuple

from pipeline.execute.capacity import OBJECT_STORE, Needs
from pipeline.execute.family import adopt_orphans
from pipeline.execute.head import host_and_port
from pipeline.execute.slurm.allocation import Share, address_towards
from pipeline.execute.warden import kill_descendants, watch

LABEL = "schedlab/step"
FOLDER_VARIABLE = "SCHEDLAB_NODE_FOLDER"


class Order(NamedTuple):
    """What the driver tells a step."""

    head: str
    label: str
    share: Share
    needs: Needs

    @classmethod
    def parsed(cls, text: str) -> "Order":
        head, label, share, needs = json.loads(text)
        return cls(head, label, Share(*share), Needs(*needs))


def main() -> None:
    order, folder = Order.parsed(sys.argv[1]), os.environ[FOLDER_VARIABLE]
    adopt_orphans(True)
    os.mkdir(folder, 0o700)
    try:
        ray = subprocess.Popen(
            _ray_start(order, folder),
            stdin=subprocess.DEVNULL,
            cwd=folder,
            env=os.environ | {"TMPDIR": folder},
        )
        status = watch(ray.pid, sys.stdin.fileno())
    finally:
        kill_descendants()
        shutil.rmtree(folder, ignore_errors=True)
    sys.exit(status)


def _ray_start(order: Order, folder: str) -> list[str]:
    cores, memory = order.share.offer(order.needs)
    options = {
        "address": order.head,
        "node-ip-address": address_towards(host_and_port(order.head)[0]),
        "labels": f"{LABEL}={order.label}",
        "num-cpus": cores,
        "num-gpus": 0,
        "memory": memory,
        "object-store-memory": OBJECT_STORE,
        "temp-dir": folder,
        "log-color": "false",
        # Free ports in place of fixed ones, for another job may share the node.
        **dict.fromkeys(("min-worker-port", "max-worker-port", "dashboard-agent-listen-port"), 0),
    }
    start = [sys.executable, "-Pum", "ray.scripts.scripts", "start", "--block", "--include-log-monitor=false"]
    return [*start, *(f"--{name}={value}" for name, value in options.items())]


if __name__ == "__main__":
    main()
