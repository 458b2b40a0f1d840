"""A program for the `command` solver, which behaves as its first argument says."""

import json
import os
import signal
import subprocess
import sys
import time

does = sys.argv[1]
schedule = [{"job": job, "operation": 0, "machine": None, "start": job, "end": job + 1} for job in (0, 1)]


def say(**message):
    print(json.dumps(message), flush=True)


if does == "solve":
    print("chatter\n{not json\n[1]")
    with open(sys.argv[2]) as file:
        say(schedule=schedule, objective=2, bound=1, counters={"number": json.load(file)["number"]})
    say(status="optimal")
elif does == "echo":
    sys.exit(json.dumps(sys.argv[2:]))
elif does == "stubborn":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    say(schedule=schedule)
    time.sleep(1000)
elif does == "late":
    time.sleep(float(sys.argv[2]) + 0.25)
    say(schedule=schedule, status="optimal")
elif does == "eat":
    subprocess.run([sys.executable, "-c", "import time; heap = b'x' * 2**29; time.sleep(100)"])
elif does == "flood":
    while True:
        os.write(1, b"x" * 2**16)
        os.write(2, b"\xff\n" * 2**10)
elif does == "abandon":
    subprocess.Popen(["sleep", "1000"])
    say(bound=1)
elif does == "lie":
    say(schedule=schedule, objective=1)
elif does == "garble":
    say(schedule=[{"job": 0, "start": "soon", "end": 1}])
elif does == "infeasible":
    say(status="infeasible")
