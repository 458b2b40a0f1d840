import re

import pytest

from problems.errors import InputError
from problems.formats.best_values import read_best_values

BOTH = {"a": (5, 5), "b": (7, 9)}


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("v.csv", "Problem,Instance,n,LB,UB,UB time,Source\nJSP,a,6,5,5,0.5,X\nJSP,b,6,7,9,12,Y\n", BOTH),
        ("v.tsv", "family\tinstance\tlb\tub\nx\ta\t5\t5\nx\tb\t7\t9\n", BOTH),
        ("v.csv", "name,best,lb,ub\na,6,5,5\nb,9,7,9\n", BOTH),
        ("v.csv", "instance,lower,upper,optimal\na,5,5,True\nb,7,9,False\n", BOTH),
        ("v.csv", "instance,upper,optimal\na,5,1\nb,9,0\n", {"a": (None, 5), "b": (None, 9)}),
        ("v.csv", "instance,upper,optimum\na,1,1\nb,9,\n", {"a": (1, 1), "b": (None, 9)}),
        ("v.csv", "problem,optimum\na.sm,5\nb.sm,7..9\n", BOTH | {"a.sm": (5, 5), "b.sm": (7, 9)}),
        (
            "v.json",
            '[{"name": "a", "optimum": 5},'
            '{"name": "b", "optimum": null, "bounds": {"upper": 9, "lower": 7}}]',
            BOTH,
        ),
        (
            "v.json",
            '{"instance": "a", "lb": 5, "ub": "5", "optimal": true}\n{"instance": "b", "lb": 7, "ub": 9}',
            BOTH,
        ),
        ("v.json", '{"a": 5, "b": {"lower": 7, "upper": 9.125}}', {"a": (None, 5), "b": (7, 9.125)}),
        (
            "j60lb.sm",
            "Par Inst UB LB Author\n1 1 5 5 * X\n1 10 9 7 Y, Z\n",
            {"j601_1": (5, 5), "j601_10": (7, 9)},
        ),
        ("j60hrs.sm", "Par\tInst\tMakespan\tDate\tAuthor\n1\t1\t77\tWed Jul 23\tX\n", {"j601_1": (None, 77)}),
        (
            "v.mm",
            "Instance Set :J10\nParamter Instance Makespan CPU-Time[sec.]\n"
            "1, 1, 16384, 0.00\n2, 2, 20, 0.12\n",
            {"j101_1": (None, None), "j102_2": (20, 20)},
        ),
        ("wtbest100b.txt", " 5988\n 0\n", {"wt100_1": (None, 5988), "wt100_2": (None, 0)}),
    ],
)
def test_values_as_they_are_published(write, name, text, values):
    assert read_best_values(write(text, name)) == values


def test_one_name_in_several_sets_gets_no_value(write, caplog):
    values = read_best_values(write("set,instance,upper\nedata,la01,609\nrdata,la01,570\nrdata,la02,529\n"))
    assert values == {"la01": (None, None), "la02": (None, 529)}
    assert "and so left out: la01" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,lower,uper\na,1,2\n", "did you mean 'upper'"),
        ("instance,jobs\na,6\n", "the columns must be"),
        ('[{"instance": "a", "lower": 6, "upper": 5}]', "item 1: lower (6) is above upper (5)"),
        ('[{"instance": "a", "upper": NaN}]', "item 1: 'nan' is not a number"),
        ('[{"instance": "a", "size": 6}]', "item 1: the fields must be"),
        ("Par Inst UB LB\n1 1 5 5\n", "which of PSPLIB's sets"),
        ("j90.sm.tgz\nPar Inst UB LB\n1 1 5 *\n", "line 3 does not have the columns"),
    ],
)
def test_refusals(write, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_best_values(write(text))
