import numpy as np
import pytest

from generators.machine import Tails
from problems.machine import JobTable, Machine
from solvers.machine.tails.bllrk import Bllrk
from solvers.machine.tails.critical_path import CriticalPath
from solvers.machine.tails.earliest_start import earliest_start
from solvers.machine.tails.lawler import Lawler, LawlerHeap
from solvers.machine.tails.preemptive_lp import PreemptiveLp
from solvers.machine.tails.sn import Sn
from solvers.machine.tails.unit_parallel import UnitBlocks, UnitSn
from solvers.machine.tails.unit_uniform import UnitUniform
from tests.oracles import machine_tails as oracle
from tests.support import assert_solves, solve


def one_machine(rows, **fields):
    keys = ("release", "duration", "deadline", "tail")
    return Machine(jobs=[dict(zip(keys, row, strict=True)) for row in rows], **fields)


@pytest.mark.parametrize(
    ("solvers", "name", "count"),
    [
        ([Lawler(), LawlerHeap()], "released together", 200),
        ([Bllrk(), Sn()], "preemptive", 200),
        ([Bllrk(), Sn()], "preemptive with precedences", 200),
        ([Bllrk(), Sn()], "unit with precedences", 100),
        ([CriticalPath()], "unlimited", 100),
        ([UnitBlocks(), UnitSn()], "equal parallel", 120),
        ([UnitUniform()], "equal uniform", 100),
        ([PreemptiveLp()], "preemptive", 100),
        ([PreemptiveLp()], "preemptive P", 40),
        ([PreemptiveLp()], "preemptive Q", 40),
        ([PreemptiveLp()], "preemptive R", 40),
    ],
)
def test_agrees_with_brute_force(solvers, name, count):
    cases = oracle.solved(name, count)
    assert 0 < sum(optimum is None for _, optimum in cases) < count * 0.7
    for instance, optimum in cases:
        for solver in solvers:
            assert_solves(solver, instance, optimum)


@pytest.mark.parametrize("solver", [Sn(), Bllrk()])
def test_agrees_with_earliest_deadline_first_and_preempts_less_than_n_times(solver):
    preempted = 0
    for seed in range(60):
        instance = oracle.draw(seed, most=40, longest=9, preemptive=True)
        outcome = assert_solves(solver, instance, oracle.by_earliest_deadline(instance))
        if outcome.schedule:
            assert outcome.counters["preemptions"] == len(outcome.schedule) - len(instance.jobs)
            assert outcome.counters["preemptions"] < len(instance.jobs)
            preempted += outcome.counters["preemptions"]
    assert preempted > 50


@pytest.mark.parametrize("solver", [Sn(), Bllrk(), PreemptiveLp()])
def test_the_papers_examples(solver):
    figure_3 = [(0, 6, 16, 8), (1, 2, 17, 10), (5, 3, 11, 7), (6, 2, 11, 12), (15, 3, 25, 1), (17, 1, 23, 2)]
    assert_solves(solver, one_machine(figure_3, preemptive=True), 21)
    assert_solves(solver, one_machine([(0, 1, 3, 1), (2, 1, 3, 4), (0, 2, 4, 2)], preemptive=True), 7)


@pytest.mark.parametrize("solver", [Lawler(), LawlerHeap(), Bllrk(), Sn()])
def test_a_makespan_equal_to_the_papers_b_is_feasible(solver):
    assert_solves(solver, one_machine([(0, 2, 2, 5)], preemptive=True), 7)
    assert_solves(solver, one_machine([(0, 3, 2, 5)], preemptive=True), None)


def test_sn_needs_no_recursion_for_blocks_nested_100000_deep():
    count = 100_000
    index = np.arange(count)
    jobs = JobTable(duration=np.full(count, 2), release=index, tail=index)
    outcome = assert_solves(Sn(), Machine(preemptive=True, jobs=jobs), 2 * count)
    assert outcome.counters["preemptions"] == count - 1


@pytest.mark.parametrize(
    ("solvers", "generator"),
    [
        ([Sn(), Bllrk()], Tails(jobs=2000, window=0.01, arcs=2)),
        ([Sn(), Lawler(), LawlerHeap()], Tails(jobs=2000, releases=False, arcs=2)),
        ([Sn(), PreemptiveLp()], Tails(jobs=60, max_duration=10**6, tails=0.3)),
        ([UnitSn(), UnitBlocks()], Tails(jobs=2000, machines=7, max_duration=1, preemptive=False)),
    ],
)
def test_methods_agree_on_larger_instances(solvers, generator):
    for seed in range(3):
        instance = generator.generate(seed)
        optimum = solve(solvers[0], instance).objective
        assert optimum is not None
        for solver in solvers:
            assert_solves(solver, instance, optimum)


@pytest.mark.parametrize("kind", ["identical", "uniform", "unrelated"])
@pytest.mark.parametrize("longest", [9, 10**6])
def test_the_lp_lays_out_crowded_intervals(kind, longest):
    for seed, window in enumerate([0.05, 0.3, 3]):
        generator = Tails(jobs=40, machines=6, kind=kind, max_duration=longest, window=window, tails=0.1)
        assert solve(PreemptiveLp(), generator.generate(seed)).status == "optimal"


def test_the_lp_declines_a_model_beyond_the_memory_limit():
    outcome = solve(PreemptiveLp(), Tails(jobs=3000, machines=2).generate(0), memory=400 * 2**20)
    assert outcome.status == "unsupported"
    assert "memory" in outcome.message


@pytest.mark.parametrize("solver", [Lawler(), Bllrk(), PreemptiveLp()])
def test_running_out_of_time_is_no_proof_of_infeasibility(solver):
    instance = Tails(jobs=50, releases=False).generate(0)
    assert solve(solver, instance, time_limit=1e-6).status == "timeout"


def test_the_critical_path_serves_any_objective_and_size():
    jobs = [
        {"duration": 3, "size": 2, "weight": 2},
        {"duration": 4, "release": 1},
        {"duration": 1, "release": 9},
    ]
    instance = Machine(machines=4, objective="weighted_completion", jobs=jobs, precedences=[(0, 1), (0, 2)])
    assert_solves(CriticalPath(), instance, 2 * 3 + 7 + 10)


@pytest.mark.parametrize(
    ("solver", "fields", "reason"),
    [
        (Lawler(), {}, "equal release dates"),
        (Sn(), {}, "preemption"),
        (Sn(), {"preemptive": True, "machines": 2}, "single machine"),
        (Sn(), {"preemptive": True, "speeds": [2]}, "speeds"),
        (Sn(), {"preemptive": True, "objective": "weighted_completion"}, "makespan"),
        (CriticalPath(), {}, "all jobs at once"),
        (UnitSn(), {"machines": 2}, "multiples"),
        (UnitUniform(), {"machines": 2, "preemptive": True}, "preemption"),
        (PreemptiveLp(), {"preemptive": True, "precedences": [(0, 1)]}, "precedences"),
    ],
)
def test_declines_with_the_reason(solver, fields, reason):
    assert reason in solver.declines(Machine(jobs=[{"duration": 2}, {"duration": 2, "release": 1}], **fields))


def test_the_earliest_start_is_the_preemptive_optimum_and_a_valid_bound():
    stronger = 0
    for seed in range(100):
        instance = oracle.draw(seed, arcs=True)
        lags = {job: (seed + job) % 4 for job in range(0, len(instance.jobs), 2)}
        jobs = [job.model_dump() | {"tail": lags.get(j, -1000)} for j, job in enumerate(instance.jobs)]
        fields = {"jobs": jobs, "precedences": instance.precedences}
        bound = earliest_start(instance, lags)
        assert bound == oracle.optimum(Machine(preemptive=True, **fields))
        if (exact := oracle.optimum(Machine(**fields))) is not None:
            assert bound <= exact
            free = Machine(jobs=[job | {"deadline": None} for job in jobs], precedences=instance.precedences)
            stronger += bound > earliest_start(free, lags)
    assert stronger


@pytest.mark.parametrize(("machines", "lags"), [(2, {0: 1}), (1, {}), (1, {1: 0}), (1, {-1: 0})])
def test_the_earliest_start_refuses_bad_arguments(machines, lags):
    with pytest.raises(ValueError, match=r"single machine|lags"):
        earliest_start(Machine(machines=machines, jobs=[{"duration": 1}]), lags)
