import pytest

from generators.coupled_task_general import RandomCoupledTaskGeneral
from solvers.coupled_task_general.beam import CoupledTaskGeneralBeam
from solvers.coupled_task_general.branching import weighed_jobs
from solvers.coupled_task_general.cpsat import CoupledTaskGeneralCpSat
from solvers.coupled_task_general.greedy import CoupledTaskGeneralGreedy
from solvers.coupled_task_general.incumbent import CoupledIncumbent
from solvers.coupled_task_general.passes import make_pass
from solvers.coupled_task_general.portfolio import CoupledTaskGeneralPortfolio
from solvers.protocol import Context
from solvers.search.budget import Budget
from solvers.search.memory import LIBRARIES
from tests.oracles.coupled_task_general import by_orders, by_starts, instance_of, small_cases, small_times
from tests.support import assert_solves, solve

EXACT = [CoupledTaskGeneralBeam(), CoupledTaskGeneralCpSat(), CoupledTaskGeneralPortfolio()]


def test_the_two_oracles_agree():
    for seed in range(8):
        instance = instance_of((job.first, job.delay, job.second) for job in small_times(seed).jobs[:3])
        assert by_starts(instance) == by_orders(instance)


@pytest.mark.parametrize("solver", EXACT, ids=lambda solver: solver.name)
def test_the_exact_methods_agree_with_brute_force(solver):
    for instance, optimum in small_cases():
        assert_solves(solver, instance, optimum)


def test_a_pass_alone_is_sound_at_any_width_and_exact_at_a_large_one():
    """From one job after the other, so that no good first schedule hides a fault."""
    for instance, optimum in small_cases():
        for width in (1, 5, 10**6):
            context = Context(lambda *_: None, 60, 2**31, 1, 0)
            incumbent = CoupledIncumbent(instance, context, Budget(context))
            make_pass(incumbent, weighed_jobs(incumbent.first, incumbent.delay, incumbent.second), width)
            assert incumbent.bound <= optimum <= incumbent.cost
        assert incumbent.bound == incumbent.cost


@pytest.mark.parametrize("category", ["small", "large"])
def test_the_beam_search_and_cpsat_agree_on_seven_jobs(category):
    for seed in range(5):
        instance = RandomCoupledTaskGeneral(7, category).generate(seed)
        assert_solves(
            CoupledTaskGeneralBeam(), instance, solve(CoupledTaskGeneralCpSat(), instance).objective
        )


def test_first_fit_nests_and_interleaves():
    outcome = solve(CoupledTaskGeneralGreedy(), instance_of([(1, 1, 1), (2, 6, 1), (1, 3, 3)]))
    assert (outcome.objective, sorted(outcome.schedule.start.tolist())) == (15, [0, 5, 8, 9, 12, 14])


def test_a_narrow_beam_leaves_little_idle_time():
    instance = RandomCoupledTaskGeneral(60, "medium").generate(0)
    outcome = solve(CoupledTaskGeneralBeam(iterations=30_000), instance)
    assert outcome.objective <= 1.03 * sum(job.first + job.second for job in instance.jobs)


def test_no_proof_is_claimed_where_memory_narrows_the_beam():
    outcome = solve(
        CoupledTaskGeneralBeam(), RandomCoupledTaskGeneral(14).generate(0), memory=LIBRARIES + 10**5
    )
    assert outcome.status == "feasible" and outcome.counters["iterations"] < 20_000


def test_cpsat_then_finishes_the_proof():
    instance = RandomCoupledTaskGeneral(7).generate(0)
    optimum = solve(CoupledTaskGeneralBeam(), instance).objective
    outcome = assert_solves(CoupledTaskGeneralPortfolio(), instance, optimum, memory=LIBRARIES, threads=2)
    assert outcome.counters["branches"] > 0
