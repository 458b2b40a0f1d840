"""A real Slurm: the controller on `login`, and the nodes `n1` and `n2`."""

import os
import re
import secrets

from tests.cluster.hosts import Network
from tests.pipeline.lab import wait_for
from tests.support import ROOT

NODES = ("n1", "n2")
DAEMONS = ("slurmd", "slurmctld", "munged", "slurmscriptd")


class Slurm:
    def __init__(self, folder, lab):
        self.folder, self.lab = folder, lab
        for name in ("state", "bin"):
            (folder / name).mkdir()
        self._configure()
        self.network = Network(
            folder, ("login", *NODES), SLURM_CONF=f"{folder}/slurm.conf", **lab.environment
        )
        self.login = self.network["login"]

    def boot(self):
        key = self.folder / "munge.key"
        key.write_bytes(secrets.token_bytes(64))
        key.chmod(0o600)
        files = (f"--{name}={self.folder}/munge.{name}" for name in ("socket", "pid-file", "seed-file"))
        self.login.start("munged", "--foreground", "--force", f"--key-file={key}", *files)
        wait_for((self.folder / "munge.socket").exists)
        self.login.start("slurmctld", "-D", "-i")
        for name in NODES:
            self.network[name].start("slurmd", "-D", "-N", name)
        wait_for(lambda: self.login.run("sinfo", "-h", "-t", "idle", "-o", "%D").strip() == "2", self._logs)

    def submit(self, *words, options=()):
        """deploy/slurm.sh, on one core of each node. Returns the job's id."""
        output = f"--output={self.lab.folder}/console.log"
        (self.lab.folder / "console.log").write_text("")
        command = ["sbatch", "--parsable", "--nodes=2", "--cpus-per-task=1", output, *options]
        return self.login.run(
            *command, ROOT / "deploy/slurm.sh", "sweep.yaml", *words, cwd=self.lab.folder
        ).strip()

    def about(self, job, field):
        return re.search(rf"\b{field}=(\S+)", self.login.run("scontrol", "show", "job", job))[1]

    def finish(self, job, state="COMPLETED"):
        """Wait for the job's end, and see that it has left nothing. Returns its output."""
        wait_for(lambda: not self.login.run("squeue", "-h"), self.lab.console, 240)
        assert self.about(job, "JobState") == state, self.lab.console()
        wait_for(lambda: not self._leftovers(), self._leftovers, 10)
        return self.lab.console()

    def wrap(self, command, script):
        """Put a shell script before one of Slurm's commands."""
        wrapper = self.folder / "bin" / command
        wrapper.write_text(f'#!/bin/bash\n{script}\nexec /usr/bin/{command} "$@"\n')
        wrapper.chmod(0o755)

    def _leftovers(self):
        hosts = self.network.hosts.values()
        commands = [process.cmdline() for process in self.lab.processes() if process.name() != "nsenter"]
        ours = [
            words for words in commands if words and os.path.basename(words[0].split(":")[0]) not in DAEMONS
        ]
        return ours + [f"{host.name}: {name}" for host in hosts for name in host.files()]

    def _logs(self):
        return [(host.folder / "log").read_text() for host in self.network.hosts.values()]

    def _configure(self):
        settings = {
            "ClusterName": "test",
            "SlurmctldHost": "login",
            "SlurmUser": "root",
            # A requeued job waits until its old credential has expired, by default for two minutes.
            "AuthInfo": f"socket={self.folder}/munge.socket,cred_expire=15",
            "StateSaveLocation": f"{self.folder}/state",
            "SlurmctldPidFile": f"{self.folder}/login.pid",
            "SlurmdPidFile": f"{self.folder}/%n.pid",
            "SlurmdSpoolDir": f"{self.folder}/%n.spool",
            "ProctrackType": "proctrack/linuxproc",
            "MailProg": "/bin/true",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_Core_Memory",
            "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
            "SlurmdParameters": "config_overrides",
            "NodeName": "n[1-2] CPUs=4 RealMemory=100000",
            "PartitionName": "test Nodes=ALL Default=YES",
        }
        (self.folder / "slurm.conf").write_text(
            "".join(f"{key}={value}\n" for key, value in settings.items())
        )
        # With version 2, slurmd would ask systemd for a scope.
        (self.folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
