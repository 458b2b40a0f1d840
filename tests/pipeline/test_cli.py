import json
import subprocess
import sys

import pytest

from pipeline.cli.main import main
from pipeline.plan import shipped

JOBS = [{"beta": beta} for beta in (0.1, 0.1, 0.2, 0.2)]
INSTANCE = json.dumps({"problem": "coupled_task", "p": 1, "jobs": JOBS})
RADAR_JOB = {"count": 1, "duration": -3, "period": 5, "early_cost": 1, "late_cost": 1}


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.json").write_text(INSTANCE)
    (tmp_path / "cut.json").write_text(INSTANCE[:-9])
    (tmp_path / "two.jsonl").write_text(f"{INSTANCE}\n{INSTANCE}\n")
    (tmp_path / "negative.json").write_text(
        json.dumps({"problem": "radar", "horizon": 9, "jobs": [RADAR_JOB]})
    )

    def cli(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return cli


def test_what_solve_writes_passes_check_until_it_is_altered(cli, tmp_path):
    code, out, _ = cli("solve good.json --json --csv schedule.csv")
    result = json.loads(out)
    assert (code, result["status"], result["objective"]) == (0, "optimal", pytest.approx(7.26))
    assert result["solver"] in set(shipped.names("solver")) - {"auto"}
    assert cli("check good.json schedule.csv")[:2] == (0, "valid: objective 7.26\n")
    for changed, code in ((result, 0), (result | {"objective": 7}, 1), (result["schedule"][1:], 1)):
        (tmp_path / "solution.json").write_text(json.dumps(changed))
        assert cli("check good.json solution.json")[0] == code


def test_a_failing_solver_exits_with_1(cli):
    code, out, _ = cli("solve good.json --solver command --param command=['false']")
    assert (code, "exited with code 1" in out) == (1, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run limits.tim=3", "did you mean 'time'"),
        ("run experiment=quikstart", "did you mean 'quickstart'"),
        ("run absent.yaml", "absent.yaml"),
        ("solve good.json --solver coupled_task_db", "did you mean 'coupled_task_dp'"),
        ("solve good.json --solver radar_greedy", "is for radar"),
        ("solve good.json --param depth=3", "unknown parameter 'depth'"),
        ("solve good.json --time-limit nan", "time"),
        ("solve good.json --gantt nowhere/chart.svg", "a folder that exists"),
        ("solve good.json --csv good.json", "overwrite"),
        ("solve negative.json", "jobs[0].duration"),
        ("solve cut.json", "cut.json"),
        ("check two.jsonl good.json", "--instance"),
        ("generate radar_random jobs=0 --out made", "jobs"),
        ("generate radar_bib --out good.json", "good.json"),
        ("report .", "not a result folder"),
        ("sovle good.json", "did you mean 'solve'"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(cli, line, message):
    code, out, err = cli(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_generate_overwrites_nothing_that_differs(cli, tmp_path):
    for seed, code in ((1, 0), (1, 0), (2, 2)):
        assert cli(f"generate coupled_task_random jobs=3,4 replicates=2 seed={seed} --out made")[0] == code
    assert len(list((tmp_path / "made").iterdir())) == 4


def test_list_describes_everything_without_loading_a_library():
    script = (
        "import sys; from pipeline.cli.main import main; main(['list']); print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"hydra", "numpy", "polars", "pydantic", "ray"} & set(done.stderr.split())
    described = {line.split()[0] for line in done.stdout.splitlines() if len(line.split()) > 2}
    assert described == {name for group in shipped.GROUPS for name in shipped.names(group)}


def test_a_script_beside_a_solvers_file_can_use_the_python_interface(tmp_path):
    (tmp_path / "solvers.py").write_text("raise SystemExit('shadowed')\n")
    (tmp_path / "script.py").write_text(
        "import schedlab\nfor name in schedlab.__all__: getattr(schedlab, name)"
    )
    assert subprocess.run([sys.executable, tmp_path / "script.py"]).returncode == 0
