"""Several hosts on one machine, joined by a switch from which no route leads out.

Each has its own name, network, processes, /tmp and home. The test stays outside, and can signal any of them.
"""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support import ROOT

PRIVATE = ("tmp", "shm", "home")
PASSED_ON = ("NUMBA_", "SCHEDLAB_", "PYTHON", "LANG")


class Host:
    def __init__(self, name, address, folder, environment):
        self.name, self.address, self.folder = name, address, folder / name
        self.environment = environment | {"HOME": str(self.folder / "home")}
        for private in PRIVATE:
            (self.folder / private).mkdir(parents=True)
        steps = [["hostname", name], ["mount", "--bind", folder / "hosts", "/etc/hosts"]]
        self._started = []
        self._shared = _needed_from_tmp()
        for entry in self._shared:
            (self.folder / "tmp" / entry).mkdir()
            steps.append(["mount", "--rbind", f"/tmp/{entry}", self.folder / "tmp" / entry])
        steps += [["mount", "--rbind", self.folder / "tmp", "/tmp"]]
        steps += [["mount", "--bind", self.folder / "shm", "/dev/shm"]]
        steps += [["mount", "-t", "tmpfs", "none", "/sys/fs/cgroup"]]
        self._holder, self.init = hold(["--net", "--uts", "--mount", "--mount-proc"], steps)

    def prefix(self, cwd="/"):
        """Before a command, has it run on this host."""
        enter = ["nsenter", f"--target={self.init.pid}", "--net", "--uts", "--mount", "--pid"]
        return [*enter, "env", "-iC", cwd, *(f"{name}={text}" for name, text in self.environment.items())]

    def run(self, *command, cwd="/"):
        done = subprocess.run([*self.prefix(cwd), *command], capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
        return done.stdout

    def start(self, *command):
        with (self.folder / "log").open("a") as log:
            self._started.append(subprocess.Popen([*self.prefix(), *command], stdout=log, stderr=log))
        return self._started[-1]

    def processes(self, *words):
        """Its live ones whose command has one of `words`, or all."""
        own, found = os.readlink(f"/proc/{self.init.pid}/ns/pid"), []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.readlink(f"/proc/{process.pid}/ns/pid") == own and process.cmdline():
                    command = " ".join(process.cmdline())
                    found += [process] * (not words or any(word in command for word in words))
        return [process for process in found if process != self.init]

    def signal(self, number, *words):
        """Returns the processes that got it."""
        processes = self.processes(*words)
        send(processes, number)
        return processes

    def files(self):
        """What lies in its /tmp, /dev/shm and home."""
        entries = (entry for private in PRIVATE for entry in (self.folder / private).iterdir())
        return [str(entry.relative_to(self.folder)) for entry in entries if entry.name not in self._shared]

    def close(self):
        release(self._holder)
        for nsenter in self._started:  # one whose child was stopped has stopped too, and would stay
            nsenter.kill()
            nsenter.wait()


class Network:
    """`folder` must be seen by all hosts, and so not lie in /tmp."""

    def __init__(self, folder, names, **variables):
        self._switch, self._init = hold(["--net"], [["ip", "link", "add", "switch", "up", "type", "bridge"]])
        environment = {name: text for name, text in os.environ.items() if name.startswith(PASSED_ON)}
        path = f"{folder}/bin:{Path(sys.executable).parent}:/usr/sbin:/usr/bin:/sbin:/bin"
        environment |= {"PATH": path, "RAY_USAGE_STATS_ENABLED": "0", **variables}
        addresses = {name: f"10.9.0.{number}" for number, name in enumerate(names, 1)}
        lines = ["127.0.0.1 localhost", *(f"{address} {name}" for name, address in addresses.items())]
        (folder / "hosts").write_text("\n".join(lines) + "\n")
        self.hosts = {name: Host(name, address, folder, environment) for name, address in addresses.items()}
        for name, host in self.hosts.items():
            self._ip("link", "add", name, "type", "veth", "peer", "name", "eth0", "netns", str(host.init.pid))
            self._ip("link", "set", name, "master", "switch", "up")
            host.run(
                "sh", "-ec", f"ip link set lo up; ip addr add {host.address}/24 dev eth0; ip link set eth0 up"
            )

    def __getitem__(self, name):
        return self.hosts[name]

    def cut_off(self, name):
        """Its packets vanish, and nobody is told."""
        self._ip("link", "set", name, "nomaster")

    def reconnect(self, name):
        self._ip("link", "set", name, "master", "switch")

    def close(self):
        for host in self.hosts.values():
            host.close()
        release(self._switch)

    def _ip(self, *arguments):
        # The numbers of the hosts' processes mean something only outside the switch's own namespace for them.
        subprocess.run(["nsenter", f"--target={self._init.pid}", "--net", "ip", *arguments], check=True)


def hold(namespaces, steps):
    """New namespaces in which `steps` have run. All in them ends with their first process's input."""
    script = "; ".join([*(shlex.join(map(str, step)) for step in steps), "echo ready", "read -r _"])
    command = ["unshare", *namespaces, "--pid", "--fork", "--kill-child", "bash", "-ec", script]
    holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert holder.stdout.readline() == b"ready\n"
    [init] = psutil.Process(holder.pid).children()
    return holder, init


def release(holder):
    holder.stdin.close()
    holder.stdout.close()
    holder.kill()
    holder.wait()


def send(processes, number):
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(number)


def thaw(processes):
    send(processes, signal.SIGCONT)


def _needed_from_tmp():
    places = (Path(place).resolve() for place in (ROOT, sys.prefix, os.environ.get("NUMBA_CACHE_DIR", "/")))
    return {place.parts[2] for place in places if place.is_relative_to("/tmp") and place.is_dir()}
