"""Whatever happens to a file, a reader returns a value or a short `InputError` that names the file."""

import re
from functools import partial

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from problems.errors import InputError
from problems.formats.best_values import read_best_values
from problems.formats.documents import read_yaml
from problems.formats.instances import read_instances
from problems.formats.schedules import read_schedule
from tests.problems.formats.samples import SAMPLES

READERS = {
    name: (partial(read_instances, problem=problem), text) for name, (text, problem, _) in SAMPLES.items()
}
READERS |= {
    "links": (read_instances, "instance;job;p;machines;successors\na;1;2,0;2;2\na;2;3;2;\n"),
    "numbered": (partial(read_instances, problem="open_shop"), "job,M1,M2\na,1,2\nb,3,4\n"),
    "tardiness": (partial(read_instances, problem="machine", settings={"jobs": 2}), "5 6 1\n2 30 40\n"),
    "yaml": (read_yaml, "a: &x {b: [1, 2.5]}\nc:\n  <<: *x\n  d: 'e'\n  f: !!int 3\n  g: 2020-01-01\n"),
    "solution": (read_schedule, '{"objective": 3, "schedule": [{"job": 0, "start": 1, "end": 3}]}'),
    "pieces": (read_schedule, "job,operation,machine,start,end\n0,0,,1,2.5\n1,0,1,0,3\n"),
    "best": (read_best_values, "instance,lower,upper\na,1,2.5\nb,,4\n"),
    "best json": (read_best_values, '[{"instance": "a", "lower_bound": 1, "bounds": {"upper": 2.5}}]'),
    "best psplib": (read_best_values, "For j90.sm.tgz\nPar Inst UB LB\n1 1 73 73 * A. Author\n1 2 9 8\n"),
}
WORDS = [
    "",
    "0",
    "-1",
    "1e400",
    "9" * 400,
    "1,000",
    "NaN",
    "null",
    "true",
    "[]",
    "{}",
    '"x"',
    "²",
    "٣",
    "problem",
]
SPLICES = st.sampled_from([*WORDS, *"\n\t ,;:\"'#[]{}|=*&.-"]).map(str.encode) | st.binary(max_size=3)
EDITS = st.lists(
    st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 1, 2, 6, 999]), SPLICES), min_size=1, max_size=3
)


@pytest.mark.parametrize("name", READERS)
@settings(
    max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(edits=EDITS)
def test_damage_gives_only_clear_errors(write, name, edits):
    read, text = READERS[name]
    tokens = re.findall(rb"\w+|\W", text.encode())
    for position, length, splice in edits:
        start = position % len(tokens)
        tokens[start : start + length] = [splice]
    path = write(b"".join(tokens))
    try:
        assert read(path) is not None
    except InputError as error:
        assert str(error).startswith(str(path))
        assert len(str(error)) < 1000


@pytest.mark.parametrize(
    "name",
    [
        *("pairs", "library", "matrix", "stages", "patterson", "psplib", "minizinc", "taillard"),
        *(
            "unequal",
            "two matrices",
            "flow pairs",
            "flow matrix",
            "flow taillard",
            "flexible",
            "minizinc shop",
        ),
    ],
)
def test_a_lost_number_or_line_never_gives_another_instance(write, name):
    read, text = READERS[name]
    [clean] = read(write(text))
    counted = text.partition("suc =")[0]  # MiniZinc's sets do not state their size.
    for lost in [*re.finditer(r"\d+", counted), *re.finditer(r".+", text)]:
        try:
            [instance] = read(write(text[: lost.start()] + text[lost.end() :]))
        except InputError:
            continue
        assert instance == clean, lost
