import re

import pytest

from problems.errors import InputError
from problems.formats.instances import parse_instance, read_instances
from tests.problems.formats.samples import CSV, FLOW_SHOP, JOB_SHOP, JOBS, OPEN_SHOP, PROJECT


@pytest.fixture
def read(write):
    return lambda text, problem=None, **settings: read_instances(write(text, "jobs.csv"), problem, settings)


@pytest.mark.parametrize(
    "text",
    [
        "Name;Duration;Release;Due\nFräsen;3,0;0;10\ndrill, small;1.200,0;4;2 500\n",
        "Job\t Processing Time \tRelease date\tdueDate\nFräsen\t3\t0\t10\ndrill, small\t1.2E+3\t4\t2500\n",
        "Week 12,,,\n,,,\n" + CSV + ",,,\n",
        "sep=,\n" + CSV.replace("\n", ",,\n"),
        "|name|p_j|r_j|due|\n|---|---|---|---|\n| Fräsen | 3 | 0 | 10 |\n| drill, small | 1200 | 4 | 2500 |",
        ',name,duration,release,due\n0,Fräsen,3,0,10\n1, "drill, small" ,1200,4,2500\n',
        '# name,duration,release,due\nFräsen,3,0,10\n# a remark\n"drill, small",1200,4,2500\n',
    ],
)
def test_tables_as_people_write_them(read, text):
    assert read(text) == [parse_instance(JOBS | {"name": "jobs"})]


@pytest.mark.parametrize(
    ("text", "problem", "settings", "form"),
    [
        ("M1,M2,M3\n3,0,12\n4,7,5\n", "open_shop", {}, OPEN_SHOP),
        ("Stage 2,Stage 1\n6,3\n7,4\n8,5\n", "hybrid_flow_shop", {"machines": [2, 1]}, FLOW_SHOP),
        ('machines,durations\n0 2 1,"[3, 12, 0]"\n1 0 2,7|4|5\n', "job_shop", {}, JOB_SHOP),
        ("duration,R1,R2,successors\n2,1,0,1 2\n3,4,5,2\n7,0,6,\n", None, {"capacities": [4, 6]}, PROJECT),
        ("beta\n0,125\n2\n", None, {"p": 1}, None),
        ("beta;name\n0,125;\n2;\n", None, {"p": 1}, None),
        ("problem,p,beta\ncoupled_task,1,0.125\n,,2\n", None, {}, None),
    ],
)
def test_other_problems(read, text, problem, settings, form):
    form = form or {"problem": "coupled_task", "p": 1, "jobs": [{"beta": 0.125}, {"beta": 2}]}
    assert read(text, problem, **settings) == [parse_instance(form | {"name": "jobs"})]


def test_precedences_go_by_name_even_where_names_are_numbers(read):
    [instance] = read("job,duration,predecessors\n1,5,-\n2,5,1\n3,5,1 2\n")
    assert instance.precedences == ((0, 1), (0, 2), (1, 2))


def test_an_instance_column_splits_the_table(read):
    first, second = read("instance,machines,duration\na,2,5\nb,3,6\na,2,7\n")
    assert (first.name, first.machines, [job.duration for job in first.jobs]) == ("a", 2, [5, 7])
    assert (second.name, second.machines, len(second.jobs)) == ("b", 3, 1)


@pytest.mark.parametrize(
    ("title", "cell"), [("Notes", "urgent"), ("Customer no", "17"), ("Job type", "a"), ("Quantity", "4")]
)
def test_a_column_like_no_field_is_left_out_with_a_warning(read, caplog, title, cell):
    text = f"duration,{title}\n3,{cell}\n"
    assert read(text, ignore_columns=title) == read("duration\n3\n") and not caplog.text
    assert read(text) == read("duration\n3\n")
    assert f"the column {title!r} is left out" in caplog.text


def test_a_table_keeps_its_reading_where_a_flow_shop_fits_too(read, caplog):
    [instance] = read("M1,M2\n3,4\n", objective="makespan")
    assert instance.problem == "machine" and "--problem flow_shop" in caplog.text
    [instance] = read("M1,M2\n3,4\n", "flow_shop", objective="total_completion")
    assert instance.notation() == "F2|prmu|sum C_j"


@pytest.mark.parametrize("header", ["first,delay,second", "a,L,b", "a_j,L_j,b_j"])
def test_coupled_tasks_by_their_columns(read, header):
    assert read(f"{header}\n2,7,3\n")[0].to_json()["jobs"] == [{"first": 2, "delay": 7, "second": 3}]


def test_what_is_assumed_is_said(read, caplog):
    read("duration,weight\n3,\n4,2\n")
    assert "line 2, column 'weight': empty cells count as 1" in caplog.text
    assert "the objective is makespan" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duration,relase\n3,1\n", "did you mean 'release'"),
        ("duration,d\n3,1\n", "unknown column 'd'; did you mean 'deadline' or 'due'"),
        ("duration,Due (days)\n3,1\n", "did you mean 'due'"),
        ("duration,Job weight in kg\n3,1\n", "did you mean 'weight'"),
        ("job,duration,predecesors\na,3,\nb,3,a\n", "ignore_columns"),
        ("duration,p\n3,1\n", "two columns give 'duration'"),
        ("duration,\n3,1\n", "column 2 has values but no header"),
        ("duration,due\n3,1\n4\n", "line 3 has 1 cells"),
        ("duration,due\n3,5,1\n", "line 2 has 3 cells"),
        ("duration,due\n\n3.5,1\n", "line 3, column 'duration': must be a whole number"),
        ("duration;due\n1.000;7\n", "'1.000' is ambiguous"),
        ("duration,due\n1.000,7\n950,8\n", "'1.000' is ambiguous"),
        ('duration,due\n"1,200",7\n', "'1,200' is ambiguous"),
        ('name,duration\n"a,3\nb,4\n', "line 2: a quote is not closed"),
        ("name,duration\na,3\nb,4\nTotal,7\n", "row of totals"),
        ("name,duration\na,3\n#b,4\n", "line 3 may be data or a comment"),
        ("machines,2\nname,duration,due\na,3,4\n", "--set machines="),
        ("3,4\nduration,due\n5,6\n", "line 1 looks like data"),
        ("duration,machines\n3,1\n4,2\n", "not as on line 2"),
        ("name,duration,successors\na,3,c\n", "0 jobs are 'c'"),
        ("M1,M2\n3,4\n", "--problem"),
        ("3,4,5\n6,7,8\n", "needs a header"),
        ("duration\n", "no jobs"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text)
