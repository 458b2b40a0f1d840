"""A user's folder with an experiment in it, and ways to drive and watch `schedlab` there."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import polars as pl
import psutil
import pytest
import yaml

import schedlab

USER_FILES = Path(__file__).parent / "user_files"
SCHEDLAB = str(Path(sys.executable).with_name("schedlab"))


class Lab:
    def __init__(self, folder):
        self.folder = Path(folder)
        shutil.copytree(USER_FILES, self.folder, dirs_exist_ok=True)
        self.config = self.folder / "sweep.yaml"
        self.output = self.folder / "out"
        self.environment = {"TOY_CALLS": str(self.folder / "calls.log")}
        self.write()

    def write(self, replicates=2, solver=None, **keys):
        config = {
            "generators": {"toys": {"_target_": "toy.Toys", "replicates": replicates}},
            "solvers": {"toy": {"_target_": "toy.Solver", **(solver or {})}},
            "limits": {"time": 30, "memory": "512MiB"},
            "report": {"figures": False, "html": False},
            "output_dir": "out",
        }
        self.config.write_text(yaml.safe_dump(config | keys, sort_keys=False))

    def run(self, *words, **options):
        """In this process, without Ray."""
        return schedlab.run(self.config, "cluster=serial", *words, quiet=True, **options)

    def start(self, *words, prefix=(), **environment):
        """`schedlab run` as a process of its own."""
        with (self.folder / "console.log").open("w") as log:
            return subprocess.Popen(
                [*prefix, SCHEDLAB, "run", self.config.name, *words],
                cwd=self.folder,
                env=os.environ | self.environment | environment,
                stdout=log,
                stderr=log,
            )

    def finish(self, process, code=0):
        try:
            assert process.wait(240) == code, self.console()
        finally:
            process.kill()
        return self.console()

    def console(self):
        return (self.folder / "console.log").read_text()

    def results(self):
        return pl.read_parquet(self.output / "results.parquet", glob=False)

    def records(self):
        path = self.output / "runs.jsonl"
        lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
        return [json.loads(line) for line in lines]

    def await_rows_from(self, *hosts):
        """New ones, from each of them."""
        known = len(self.records())

        def all_came():
            assert "\nerror: " not in self.console(), self.console()
            return {row.get("host") for row in self.records()[known:]} >= set(hosts)

        wait_for(all_came, self.console)

    def calls(self, kind="solve"):
        path = Path(self.environment["TOY_CALLS"])
        lines = path.read_text().splitlines() if path.exists() else []
        return [line.split()[1:] for line in lines if line.startswith(kind)]

    def hurry(self):
        """From now on the toy solver does not take its `seconds`."""
        Path(f"{self.environment['TOY_CALLS']}.hurry").touch()

    def processes(self):
        """Every live process that was started from this lab, however it has detached itself."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("TOY_CALLS") == self.environment["TOY_CALLS"]:
                    found.append(process)
        return [process for process in found if process.pid != os.getpid()]

    def assert_no_process_left(self):
        wait_for(lambda: not self.processes(), lambda: [p.cmdline() for p in self.processes()])

    def snapshot(self):
        """The runs recorded so far, and how often each instance has been solved."""
        return self.records(), Counter(call[0] for call in self.calls())

    def assert_complete(self, runs, *snapshots):
        """One row a run; what a snapshot had recorded is unchanged, and was not run again."""
        results, records = self.results(), self.records()
        assert results.height == results["run_id"].n_unique() == len(records) == runs
        assert set(results["status"]) == {"optimal"}
        names = dict(results.select("run_id", "instance").iter_rows())
        _, calls = self.snapshot()
        for recorded, calls_then in snapshots:
            assert records[: len(recorded)] == recorded
            assert all(calls[names[r["run_id"]]] == calls_then[names[r["run_id"]]] for r in recorded)


def wait_for(condition, detail=lambda: "", seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, detail()
        time.sleep(0.1)


def namespace(flags, setup):
    """A command prefix for private namespaces in which `setup` has run. Without any, the test is skipped."""
    prefix = ["unshare", f"-r{flags}", "sh", "-c", f'{setup} && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip(f"this machine gives no private namespace for: {setup}")
    return prefix
