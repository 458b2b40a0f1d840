"""Slow generators: their calls are kept as they are done, and spread over the workers."""

import os
import signal
from collections import Counter

import pytest

from pipeline.store.generated import GENERATED
from tests.pipeline.lab import Lab, wait_for

SLOW = """
import os, time
from dataclasses import dataclass
from toy import Toy, note

@dataclass
class Slow:
    seconds: float = 0.0

    def generate(self, seed):
        if os.environ.get("ONLY_IN_THE_DRIVER"):
            assert "RAY_RAYLET_PID" not in os.environ, "no licence here"
        if not os.path.exists(os.environ["TOY_CALLS"] + ".hurry"):
            time.sleep(self.seconds)
        if os.path.exists("stop") and len(open(os.environ["TOY_CALLS"]).readlines()) >= 3:
            os._exit(1)
        note(f"generate {seed} {os.getpid()}")
        return [Toy(number=seed % 10**12), Toy(number=seed % 10**11)]
"""


def write(lab, calls, seconds):
    (lab.folder / "slow.py").write_text(SLOW)
    lab.write(generators={"slow": {"_target_": "slow.Slow", "seconds": seconds, "replicates": calls}})


def seeds(lab):
    return Counter(call[0] for call in lab.calls("generate"))


def interrupt_after_three_calls(lab):
    write(lab, 5, 0)
    (lab.folder / "calls.log").touch()
    (lab.folder / "stop").touch()
    with pytest.raises(ValueError, match="ended unexpectedly"):
        lab.run()
    (lab.folder / "stop").unlink()


def test_an_interrupted_planning_goes_on_where_it_was(lab):
    interrupt_after_three_calls(lab)
    lab.run()
    assert list(seeds(lab).values()) == [1] * 5
    lab.assert_complete(10)
    assert not (lab.output / GENERATED).exists()


def test_a_call_whose_instances_a_power_cut_took_is_made_again(lab):
    interrupt_after_three_calls(lab)
    stored = (lab.output / "instances.jsonl").read_bytes().splitlines(keepends=True)
    (lab.output / "instances.jsonl").write_bytes(b"".join(stored[:-1]))
    lab.run()
    assert list(seeds(lab).values()) == [1, 1, 2, 1, 1]
    lab.assert_complete(10)


def test_calls_of_a_generator_that_has_changed_are_made_again(lab):
    interrupt_after_three_calls(lab)
    (lab.folder / "slow.py").write_text(f"{SLOW}\n# changed")
    lab.run()
    assert list(seeds(lab).values()) == [2, 2, 2, 1, 1]


@pytest.mark.long
def test_slow_calls_are_spread_shown_and_kept_across_a_kill(lab, tmp_path):
    write(lab, 20, 1)
    driver = lab.start("cluster.hyperthreads=true")
    journal = lab.output / GENERATED
    wait_for(lambda: journal.exists() and journal.read_text().count("\n") >= 10, lab.console)
    driver.send_signal(signal.SIGKILL)
    console = lab.finish(driver, -signal.SIGKILL)
    lab.assert_no_process_left()
    kept, made = journal.read_text().count("\n"), len(lab.calls("generate"))
    assert len({call[1] for call in lab.calls("generate")}) > min(2, len(os.sched_getaffinity(0)))
    assert "Generating instances: 20 calls." in console
    assert "/20 generator calls in 0:00:" in console

    lab.hurry()
    lab.finish(lab.start("cluster=serial"))
    assert len(lab.calls("generate")) == made + 20 - kept
    lab.assert_complete(40)

    serial = Lab(tmp_path / "serial")
    write(serial, 20, 1)
    columns = "run_id", "instance", "replicate"
    assert (
        serial.run().results.select(columns).sort(columns).equals(lab.results().select(columns).sort(columns))
    )


@pytest.mark.long
def test_a_generator_that_fails_on_the_workers_is_left_to_the_driver(lab):
    write(lab, 5, 1)
    console = lab.finish(lab.start(ONLY_IN_THE_DRIVER="1"))
    assert console.count("generators.slow failed on a worker, but works here") == 1
    assert "no licence here" in console
    lab.assert_complete(10)
