import json
import re
from collections import Counter

import psplib
import pytest

from problems.errors import InputError
from problems.formats.best_values import read_best_values
from problems.formats.instances import parse_instance, read_instances
from tests.problems.formats.samples import JOB_SHOP, OPEN_SHOP, PAIRS, PROJECT, PSPLIB, SAMPLES, TAILLARD
from tests.support import ROOT, data_folder

SAVED = {
    "clean": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "points": lambda text: re.sub(r"(?<!R )(?<=[\s,\[])(\d+)(?=[\s,\]])", r"\1.0", text).encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_format_however_it_is_saved(write, sample, saved):
    text, problem, form = SAMPLES[sample]
    assert read_instances(write(SAVED[saved](text)), problem) == [parse_instance(form | {"name": "sample"})]


@pytest.mark.parametrize(
    ("text", "problem", "form"),
    [
        ("2 3\n1 3 3 12 2 0\n2 7 1 4 3 5\n", None, JOB_SHOP),
        ("My shop\n" + PAIRS, None, JOB_SHOP),
        ("2,3,,,,\n0,3,2,12,1,0\n1,7,0,4,2,5\n", None, JOB_SHOP),
        ("2;3;\n3;0;12,0\n4;7;5\n", "open_shop", OPEN_SHOP),
        ("2 3\n3 4\n0 7\n12 5\n", "open_shop", OPEN_SHOP),
        (TAILLARD.replace("Times", "processing times :"), "open_shop", OPEN_SHOP),
        ("3 2\n4 6\n2 1 0 2\n 2 3\n3 4 5 1 3\n7 0 6 0\n", None, PROJECT),
    ],
)
def test_dialects(write, text, problem, form):
    assert read_instances(write(text), problem) == [parse_instance(form | {"name": "sample"})]


def test_several_instances_are_numbered_unless_named(write):
    def names(text):
        return [instance.name for instance in read_instances(write(text))]

    assert names(TAILLARD * 2) == ["sample_1", "sample_2"]
    assert names(f"Some words.\ninstance a\nfirst\n{PAIRS}instance b\n{PAIRS}") == ["a", "b"]
    assert names(json.dumps([JOB_SHOP, OPEN_SHOP | {"name": "own"}])) == ["sample_1", "own"]
    cases = ROOT / "tests" / "cases" / "tails.jsonl"
    assert len(read_instances(cases)) == len(cases.read_text().splitlines())


def test_tardiness_sets_take_their_size_from_content_name_or_setting(write):
    numbers = "5 6 1 2 30 40\n7 8 3 4 50 60\n"
    expected = [{"duration": 7, "due": 50, "weight": 3}, {"duration": 8, "due": 60, "weight": 4}]
    assert read_instances(write(numbers, "wt2.txt"))[1].to_json()["jobs"] == expected
    assert read_instances(write(numbers), "machine", {"jobs": 2})[1].to_json()["jobs"] == expected
    [instance] = read_instances(write("77 " * 50 + "9 " * 50 + "500 " * 50))
    assert (len(instance.jobs), instance.objective) == (50, "weighted_tardiness")


@pytest.mark.parametrize("text", [PAIRS, TAILLARD, json.dumps(JOB_SHOP | {"preemptive": False})])
def test_settings_apply_to_every_format(write, text):
    assert read_instances(write(text), settings={"preemptive": "true"})[0].preemptive
    with pytest.raises(InputError, match="did you mean 'preemptive'"):
        read_instances(write(text), settings={"premptive": True})


def test_yaml_instances(write):
    [instance] = read_instances(write("problem: machine\njobs:\n- {duration: 4}\n", "one.yaml"))
    assert instance.jobs[0].duration == 4


@pytest.mark.parametrize(
    ("text", "problem", "cause"),
    [
        ("2 2\n1 2\n3 4\n", None, "--problem open_shop"),
        (TAILLARD.replace("Times", "processing times :"), None, "--problem open_shop or job_shop"),
        (TAILLARD.replace("2 1 3", "2 1 1"), None, "line 8 names a machine twice"),
        (PAIRS.replace(" 12", ""), None, "line 2 has 5 numbers"),
        (PAIRS.replace("12", "l2"), None, "line 2: 'l2' is not a number"),
        (PAIRS.replace("12", "1.5"), None, "line 2: '1.5' must be a whole number"),
        (PAIRS.replace("12", "1.000"), None, "ambiguous"),
        (PAIRS.replace("2 12", "9 12"), "job_shop", "line 2: machine 9"),
        (PAIRS + PAIRS, "job_shop", "line 4: more than the 2 rows"),
        (PAIRS, "radar", "needs JSON"),
        ("999999999999 999999999999\n1 2\n", "open_shop", "line 2 has 2 numbers"),
        ("1 2 3\n4 5 6\n", "machine", "--set jobs=N"),
        (PSPLIB.replace("0   N", "2   N"), None, "not renewable"),
        (PSPLIB.replace("3        1          0", "3        2          0"), None, "2 modes"),
        (PSPLIB, "job_shop", "the file's problem is 'rcpsp'"),
        ('{"jobs": []}', None, "--problem"),
        ('{"Problem": "machine"}', None, "did you mean 'problem'"),
        ('{"problem": "machin"}', None, "did you mean 'machine'"),
        ('{"problem": "machine", "jobs": [{"duration": 1, "relese": 2}]}', None, "jobs[0]: unknown field"),
        ('{"problem": "machine", "jobs": [{"duration": 1, "relese": 2}]}', None, "did you mean 'release'"),
        ('{"problem": "machine", "jobs": [{"duration": 1.5}]}', None, "jobs[0].duration: must be a whole"),
        (
            '{"problem": "machine", "jobs": [{"duration": 1, "duration": 2}]}',
            None,
            "'duration' appears twice",
        ),
        ('{"problem": "machine",\n}', None, "trailing comma"),
        ('// note\n{"problem": "machine"}', None, "no comments"),
        ("{'problem': 'machine'}", None, "double quotes"),
        ('{"problem": "machine", "jobs": [', None, "cut short"),
        pytest.param("[" * 100_000, None, "nested too deeply", id="deep"),
        pytest.param('{"p": ' + "9" * 9000 + "}", None, "too many digits", id="long"),
        ("[]", None, "no instance"),
    ],
)
def test_refusals_name_file_and_cause(write, text, problem, cause):
    with pytest.raises(InputError, match=rf"sample\.txt.*{re.escape(cause)}"):
        read_instances(write(text), problem)


def test_every_public_instance_is_read_and_named_as_published():
    from generators.files import Files

    counts = Counter()
    for folder in ("jobshop", "openshop", "rcpsp", "hybrid_flowshop", "tardiness"):
        instances = Files([data_folder() / folder], "open_shop" if folder == "openshop" else None).generate(0)
        published = read_best_values(data_folder() / folder / "best_known.csv")
        assert set(map(str.lower, published)) <= {instance.name.lower() for instance in instances}
        counts.update(instance.problem for instance in instances)
    assert counts == {"job_shop": 125, "open_shop": 172, "rcpsp": 96, "hybrid_flow_shop": 96, "machine": 125}


@pytest.mark.parametrize(
    ("folder", "asked", "problem", "count"),
    [
        ("flowshop", "flow_shop", "flow_shop", 120),
        ("flexible_jobshop", None, "flexible_job_shop", 165),
        ("coupled_tasks", "coupled_task_general", "coupled_task_general", 240),
        ("jobshop_large", None, "job_shop", 122),
        ("rcpsp_large", None, "rcpsp", 108),
        ("tardiness_large", None, "machine", 125),
    ],
)
def test_so_are_the_further_sets_without_a_doubt(caplog, folder, asked, problem, count):
    from generators.files import Files

    instances = Files([data_folder() / folder], asked).generate(0)
    assert [instance.problem for instance in instances] == [problem] * count
    assert all("holding no instances" in record.message for record in caplog.records)
    if folder != "coupled_tasks":
        published = read_best_values(data_folder() / folder / "best_known.csv")
        assert published.keys() == {instance.name for instance in instances}


def test_formats_of_one_public_job_shop_agree():
    folder = data_folder() / "jobshop"
    assert (
        read_instances(folder / "taillard_format/TA01.txt")[0].jobs == read_instances(folder / "ta01")[0].jobs
    )
    collected = {one.name: one for one in read_instances(folder / "orlib_multi/jobshop1.txt")}
    assert [collected["ft10"]] == read_instances(folder / "ft10")


@pytest.mark.parametrize(("folder", "kind"), [("j30", "psplib"), ("patterson", "patterson")])
def test_public_projects_agree_with_psplib(folder, kind):
    paths = sorted((data_folder() / "rcpsp" / folder).iterdir())
    assert paths
    for path in paths:
        [ours], theirs = read_instances(path), psplib.parse(path, kind)
        assert list(ours.capacities) == [resource.capacity for resource in theirs.resources]
        assert [(job.duration, list(job.demands), list(job.successors)) for job in ours.jobs] == [
            (job.modes[0].duration, job.modes[0].demands, job.successors) for job in theirs.activities
        ]
