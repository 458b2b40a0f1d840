"""Trivial runs through Downward Lab, with two processes and its time and memory limits."""

import sys

from lab.environments import LocalEnvironment
from lab.experiment import Experiment

runs, out = int(sys.argv[1]), sys.argv[2]
experiment = Experiment(path=f"{out}/lab", environment=LocalEnvironment(processes=2))
for number in range(runs):
    run = experiment.add_run()
    run.add_command("solve", ["touch", f"{out}/{number}.result"], time_limit=10, memory_limit=1024)
    run.set_property("id", [str(number)])
experiment.build()
experiment.start_runs()
