import pytest

from pipeline.stats.claims import contradictions, improvements
from tests.pipeline.report.folders import judged, run, values
from tests.pipeline.stats.oracle import random_sweep

WITNESS = run("honest", 1, "feasible", 100, bound=80)


@pytest.mark.parametrize(
    ("liar", "kind", "claim"),
    [
        (run("liar", 1, "bound", bound=101), "bound", "the bound 101"),
        (run("liar", 1, "feasible", 120, bound=110), "bound", "the bound 110"),
        (run("liar", 1, "error", bound=101), "bound", "the bound 101"),
        (run("liar", 1, "optimal", 105), "optimum", "that 105 is optimal"),
        (run("liar", 1, "infeasible"), "infeasible", "infeasibility"),
    ],
)
def test_a_false_claim_is_flagged_and_earns_nothing(liar, kind, claim):
    rows = [liar, WITNESS, run("liar", 2, "timeout", bound=500), run("honest", 2, "timeout")]
    (found,) = contradictions(judged(rows))
    assert (found.kind, found.solver) == (kind, "liar")
    assert str(found) == f"1: liar claims {claim}, but honest has a checked schedule of 100"
    assert values(rows, "finished")["liar"] == 0
    assert values(rows, "time")["liar"] == 10
    assert values([liar, WITNESS], "lb_gap")["honest"] == 25


def test_another_seed_of_the_same_solver_is_a_witness_too():
    assert contradictions(judged([run("honest", 1, "optimal", 101, seed=1), WITNESS]))


def test_a_claim_on_an_unfinished_instance_is_judged():
    rows = [run(solver, 0, "optimal", 1) for solver in ("honest", "liar", "slow")]
    rows += [WITNESS, run("liar", 1, "infeasible"), run("slow", 1, "pending")]
    assert len(contradictions(judged(rows))) == 1


@pytest.mark.parametrize("seed", range(4))
def test_honest_runs_contradict_nothing(seed):
    rows = [*random_sweep(seed), run("a", "x", "optimal", 100 + 1e-7), run("b", "x", "feasible", 100)]
    assert contradictions(judged(rows)) == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (run("a", 1, "feasible", 85), "below the published lower bound 90"),
        (run("a", 1, "optimal", 101), "a schedule of 100 is published"),
        (run("a", 1, "infeasible"), "a schedule of 100 is published"),
    ],
)
def test_a_published_value_that_disagrees(row, words):
    (found,) = contradictions(judged([row], {"1": (90.0, 100.0)}))
    assert found.kind == "published"
    assert words in found.message


def test_beating_a_published_value_is_news_and_no_contradiction():
    runs = judged([run("a", 1, "feasible", 95), run("b", 1, "feasible", 97)], {"1": (90.0, 100.0)})
    assert improvements(runs) == ["1: a found 95, below the published 100"]
    assert contradictions(runs) == []
    assert improvements(judged([run("a", 1, "feasible", 100)], {"1": (90.0, 100.0)})) == []
