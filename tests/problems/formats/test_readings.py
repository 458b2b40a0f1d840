"""Which reading a file gets, what the user is told of another, and the way back to text."""

import json
import re

import pytest

from generators.coupled_task_general import RandomCoupledTaskGeneral
from generators.shops import RandomFlexibleJobShop, RandomFlowShop
from problems.errors import InputError
from problems.formats.instances import parse_instance, read_instances
from problems.formats.writers import as_text
from tests.problems.formats.samples import (
    COUPLED,
    FLEXIBLE,
    JOB_SHOP,
    OPEN_SHOP,
    PAIRS,
    PERMUTATION,
    PSPLIB,
    SAMPLES,
    UNEQUAL,
)

FLOW_PAIRS, FLEXIBLE_TEXT, MATRICES, SHOP_DATA, OPERATIONS = (
    SAMPLES[name][0] for name in ("flow pairs", "flexible", "two matrices", "minizinc shop", "operations")
)
CAPTION = "#number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
LISTED = json.loads(OPERATIONS)


@pytest.mark.parametrize(
    ("text", "problem", "form"),
    [
        (FLEXIBLE_TEXT.replace(" 1.67", ""), None, FLEXIBLE),
        (FLEXIBLE_TEXT.replace("1.67", "1,667"), None, FLEXIBLE),
        (FLEXIBLE_TEXT.replace("1.67", "2"), None, FLEXIBLE),
        (FLEXIBLE_TEXT.replace(" ", ","), None, FLEXIBLE),
        ("2 3 1.67\n2\n2 0 5 2 14\n1 1 7\n1\n2 2 6 1 8\n", None, FLEXIBLE),
        ("2 3\n2 9 -1 -1\n1 7 0 4 1 5 2 6 -1 -1\n", None, UNEQUAL),
        ("2 3\n0 2 1\n1 0 2\n3 12 0\n7 4 5\n", None, JOB_SHOP),
        (MATRICES.replace("2 3", "2 3 11 22 30 20", 1), None, JOB_SHOP),
        (MATRICES, "open_shop", OPEN_SHOP),
        ("3 2\n3 6\n4 7\n5 8\n", "flow_shop", PERMUTATION),
        (CAPTION + "3 2 11 30 20\n3 4 5\n6 7 8\n", None, PERMUTATION),
        (f"+++\ninstance sample\n+++\nCarlier 3x2\n{FLOW_PAIRS}", "flow_shop", PERMUTATION),
        ('"2";"17";"3"\n"4";"0";"1"\n', "coupled_task_general", COUPLED),
        ("2\n2 17 3\n4 0 1\n", "coupled_task_general", COUPLED),
    ],
)
def test_dialects_are_read_without_a_word(write, caplog, text, problem, form):
    assert read_instances(write(text), problem) == [parse_instance(form | {"name": "sample"})]
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "problem", "reading", "warning"),
    [
        (FLOW_PAIRS, None, "job_shop", "pass --problem flow_shop"),
        (f"instance a\n{FLOW_PAIRS}instance b\n{PAIRS}", None, "job_shop", "in 1 of its 2 instances"),
        ("2 2\n1 2\n3 4\n", "flow_shop", "flow_shop", "its rows are read as machines"),
        ("2 2\n1 2\n1 2\n2 1\n1 2\n", None, "job_shop", "either matrix"),
        (PAIRS.removesuffix(" 2 5\n"), None, "job_shop", "line 3 has 2 operations, and every other job 3"),
        ("1 2\n1 1 2 7\n", None, "job_shop", "also fit --problem flexible_job_shop"),
        (CAPTION + "3 2\n3 4 5\n6 7 8\n", "open_shop", "open_shop", "Taillard's flow shops"),
        (re.sub(r"job_task_machine[^;]*;", "", SHOP_DATA), None, "open_shop", "without job_task_machine"),
    ],
)
def test_a_second_reading_is_named(write, caplog, text, problem, reading, warning):
    assert read_instances(write(text), problem)[0].problem == reading
    assert warning in caplog.text


def test_a_flexible_shop_whose_numbers_could_be_a_tardiness_set(write, caplog):
    """There are 120 of them, and all are small."""
    jobs = "1 1 1 5\n" * 24 + "2 1 1 5 1 2 5\n" * 3
    assert read_instances(write("27 2 1.5\n" + jobs))[0].problem == "flexible_job_shop" and not caplog.text
    assert read_instances(write("27 2 1\n" + jobs))[0].problem == "machine"
    assert "also fit --problem flexible_job_shop" in caplog.text


def test_triples_that_are_forced_to_be_tardiness_get_a_warning(write, caplog):
    assert read_instances(write("2 7 3\n4 5 1\n"), "machine", {"jobs": 2})[0].problem == "machine"
    assert "--problem coupled_task_general" in caplog.text


@pytest.mark.parametrize(
    ("text", "advised"),
    [
        ("3 2 11 30 20\n3 4 5\n6 7 8\n", ["flow_shop"]),
        ("30 50 20 80\n1 4 2 9\n100 90 170 60\n", ["machine --set jobs=4"]),
        ("30 50 20 80\n31 54 62 39\n10 90 17 60\n", []),
        ("1 2 3 4\n6 7\n", []),
        ("2 2\n1 1 1 3\n2 1 1 2 2 1 1 2 5\n9\n", []),
        ("2 3\n1 1 1 3\n1 1 2 1\n", ["flexible_job_shop", "job_shop"]),
    ],
)
def test_advice_follows_the_numbers(write, text, advised):
    with pytest.raises(InputError) as refusal:
        read_instances(write(text))
    assert re.findall(r"--problem (\w+(?: --set \S+)?)", str(refusal.value)) == advised


@pytest.mark.parametrize(
    ("text", "problem", "cause"),
    [
        (PAIRS, "flow_shop", "this is a job shop, not a flow shop: job 0"),
        (FLEXIBLE_TEXT.replace("3 14", "4 14"), None, "line 2: machine 4 is not among 1 to 3"),
        (FLEXIBLE_TEXT.replace("3 14", "1 14"), None, "line 2: an operation names a machine twice"),
        (FLEXIBLE_TEXT.replace(" 8", ""), None, "line 3: expected the number of operations"),
        (FLEXIBLE_TEXT.replace("14", "1.5"), None, "line 2: '1.5' must be a whole number"),
        ("2 7 3.5\n4 5 1\n", "coupled_task_general", "line 1: '3.5' must be a whole number"),
        ("#DIV/0! 7 3\n4 5 1\n", "coupled_task_general", "line 1: '#DIV/0!' is not a number"),
        ("2 7 3\n4 5\n", "coupled_task_general", "line 2 has 2 numbers"),
        ("2 7 3\n4 5 1\n", "coupled_task", "--problem coupled_task_general"),
        ("0 7 3\n", "coupled_task_general", "jobs[0].first"),
        (MATRICES.replace("2 1 3", "2 1 1"), None, "line 5 names a machine twice"),
        ("2 3\n#processing times :\n3 12 0\n7 4 5\n#machines :\n1 3 2\n2 1 3\n", None, "look alike"),
        (SHOP_DATA + "release = [1, 2];", None, "unknown parameter 'release'"),
        ("n_res = 1;\nmodes = [{1, 2}];\n", None, "this is a multi-mode project, which is not covered"),
        ("no_mach = 2;\noptt_dur = [1, 2];\n", None, "MiniZinc data of a model other than"),
        (
            PSPLIB.replace("2        1  ", "2        3  ").replace("0   N", "2   N"),
            None,
            "a multi-mode project",
        ),
        ("1 1 0 0\n0 1 1 1 [0]\n1 1 1 2 [-3]\n", None, "RCPSP/max"),
        ("instance,lower,upper\na,1,2\n", None, "not an instance"),
        ('[{"instance": "a", "upper_bound": 3}]', None, "not an instance"),
        (json.dumps(LISTED | {"jobs": 3}), None, "there are 2 jobs, but 'jobs' promises 3"),
        (json.dumps(LISTED | {"setups": [[1]]}), None, "'setups' beside its operations is not covered"),
        (OPERATIONS.replace('"operation": 1', '"operation": 2'), None, "job 0 has no operation 1"),
        (OPERATIONS.replace('"duration": 7', '"duration": 7.5'), None, "data[2].duration: must be a whole"),
    ],
)
def test_refusals(write, text, problem, cause):
    with pytest.raises(InputError, match=rf"sample\.txt.*{re.escape(cause)}"):
        read_instances(write(text), problem)


@pytest.mark.parametrize(
    "generator",
    [
        *(
            RandomFlowShop(*sizes, min_duration=0)
            for sizes in [(4, 4), (1, 1), (2, 1), (4, 2), (2, 4), (1, 3)]
        ),
        RandomFlexibleJobShop(min_duration=0),
        RandomFlexibleJobShop(jobs=1, machines=1, operations=1),
        RandomCoupledTaskGeneral(jobs=1),
        RandomCoupledTaskGeneral(jobs=3, min_delay=0),
    ],
)
def test_what_is_written_is_read_back(write, generator):
    for seed in range(5):
        instance = generator.generate(seed)
        assert read_instances(write(as_text(instance)), instance.problem)[0].jobs == instance.jobs


def test_an_objective_that_the_text_cannot_hold_is_refused():
    with pytest.raises(InputError, match="total_completion"):
        as_text(RandomFlowShop(objective="total_completion").generate(0))
