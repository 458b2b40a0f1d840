"""`schedlab status`."""

import json
import re
import signal

import pytest

import schedlab
from pipeline.cli.main import main
from pipeline.store.live import LIVE
from tests.pipeline.lab import wait_for


def printed(lab, capsys, *words):
    assert main(["status", str(lab.output), *words]) == 0
    return capsys.readouterr().out


def test_a_finished_sweep_shows_its_hosts_and_failures_and_is_left_as_it_was(lab, capsys):
    lab.write(2, {"grid": {"does": ["solve", "raise"]}})
    failed = lab.run().results.filter(status="error")
    before = {path: path.stat().st_mtime_ns for path in lab.output.rglob("*")}
    text = printed(lab, capsys)
    assert ": finished\nRecorded: 4 of 4 runs (100%): 2 optimal, 2 error" in text
    assert re.search(rf"^{failed['host'][0]} +4 +2$", text, re.MULTILINE)
    assert "2 error: toy[does=raise], as on toys#0, seed 0: KeyError" in text
    assert failed["run_id"][0] in text
    found = schedlab.status(lab.output)
    assert (found.done, found.planned, found.running, found.failures.height) == (4, 4, False, 2)
    assert before == {path: path.stat().st_mtime_ns for path in lab.output.rglob("*")}
    assert not (lab.output / LIVE).exists()


@pytest.mark.long
def test_a_sweep_under_way_is_told_from_a_suspended_and_a_killed_one(lab, capsys):
    lab.write(500, {"seconds": 0.2})
    driver = lab.start("cluster=serial")
    wait_for(lab.records, lab.console)
    wait_for(lambda: re.search(r"Now: solving for .*, about \d+:\d\d:\d\d left", printed(lab, capsys)))
    assert f"running, as process {driver.pid} on " in printed(lab, capsys)

    driver.send_signal(signal.SIGSTOP)
    written, *rest = json.loads((lab.output / LIVE).read_text())
    (lab.output / LIVE).write_text(json.dumps([written - 3600, *rest]))
    assert "holds the folder, but has been silent for 1:00:" in printed(lab, capsys)

    driver.kill()
    driver.wait()
    text = printed(lab, capsys)
    assert f"stopped; the command that started it continues it\nRecorded: {len(lab.records())} of 500" in text
    assert "left" not in text.replace(str(lab.output), "")


def test_another_folder_is_refused(tmp_path, capsys):
    assert main(["status", str(tmp_path)]) == 2
    assert "is not a result folder" in capsys.readouterr().err
