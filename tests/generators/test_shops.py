from collections import Counter
from statistics import mean

import pytest

from generators.files import Files
from generators.rcpsp import RandomRcpsp
from generators.setup_shop import RandomSetupShop
from generators.shops import (
    RandomFlexibleJobShop,
    RandomFlowShop,
    RandomHybridFlowShop,
    RandomJobShop,
    RandomOpenShop,
)
from generators.taillard import TaillardJobShop, TaillardOpenShop
from tests.support import data_folder

RANDOM = [RandomJobShop, RandomOpenShop, RandomHybridFlowShop, RandomRcpsp, RandomSetupShop]
RANDOM += [RandomFlowShop, RandomFlexibleJobShop]


@pytest.mark.parametrize("generator", RANDOM)
def test_an_instance_depends_on_its_seed_alone(generator):
    assert generator().generate(1) == generator().generate(1) != generator().generate(2)


@pytest.mark.parametrize("generator", RANDOM)
@pytest.mark.parametrize("parameters", [{"jobs": 0}, {"jobs": 10**7}, {"min_duration": 500}])
def test_impossible_parameters_are_named(generator, parameters):
    with pytest.raises(ValueError, match=next(iter(parameters))):
        generator(**parameters)


def test_groups_of_machines_are_visited_in_turn():
    jobs = RandomJobShop(machines=6, groups=2).generate(0).jobs
    assert all(sorted(job.machines[:3]) == [0, 1, 2] for job in jobs)
    assert len({job.machines for job in jobs}) > 1


def test_the_bottleneck_is_the_middle_stage():
    assert RandomHybridFlowShop(bottleneck=2).generate(0).machines == (3, 3, 2, 3, 3)


@pytest.mark.parametrize(("jobs", "arcs"), [(20, 15), (2, 1), (1, 0)])
def test_a_project_has_its_precedences(jobs, arcs):
    assert sum(len(job.successors) for job in RandomRcpsp(jobs=jobs).generate(0).jobs) == arcs


def test_alternatives_multiply_one_shop():
    (single,), (double,) = (RandomSetupShop("job", alternatives=copies).generate(0) for copies in (1, 2))
    assert Counter((job.duration, job.family, job.machines) for job in double.jobs) == Counter(
        2
        * [(job.duration, job.family, (2 * job.machines[0], 2 * job.machines[0] + 1)) for job in single.jobs]
    )
    assert all(double.jobs[later].group == job.group for job in double.jobs for later in job.successors)


def test_both_priorities_share_a_shop():
    one, other = RandomSetupShop(priority="both").generate(0)
    assert (one.first, other.first, one.jobs) == ("makespan", "setup", other.jobs)


def test_taillards_seeds_give_his_published_load_bounds():
    """For each size, the sum over its ten instances of the longest job or busiest machine."""
    bounds = []
    for shop in [*TaillardJobShop(("*",)).generate(0), *TaillardOpenShop(("*",)).generate(0)]:
        loads = Counter()
        for job in shop.jobs:
            loads.update(
                dict(zip(getattr(job, "machines", range(shop.machines)), job.durations, strict=True))
            )
        bounds.append(max(*loads.values(), *(sum(job.durations) for job in shop.jobs)))
    assert [sum(bounds[first : first + 10]) for first in range(0, len(bounds), 10)] == [
        *(9371, 11825, 12455, 17288, 17525, 27696, 28366, 53641),
        *(2274, 3065, 4378, 5980, 9124, 12354),
    ]


def test_taillards_job_shops_equal_the_files():
    paths = [data_folder() / "jobshop" / name for name in ("taillard_format", "ta01")]
    first, second = TaillardJobShop(("ta01", "TA02")).generate(0)
    assert [shop.jobs for shop in Files(paths).generate(0)] == [first.jobs, second.jobs, first.jobs]


def test_taillards_open_shops_equal_the_files_transposed():
    files = Files([data_folder() / "openshop" / "taillard"], "open_shop").generate(0)
    for file, shop in zip(files, TaillardOpenShop(("tai0*", "tai10*")).generate(0), strict=True):
        assert file.name == shop.name
        assert list(zip(*(job.durations for job in file.jobs), strict=True)) == [
            j.durations for j in shop.jobs
        ]


def test_an_unknown_taillard_name_is_refused():
    with pytest.raises(ValueError, match="ta01 to ta80"):
        TaillardJobShop(("ta81",))


@pytest.mark.parametrize(("folder", "ratio"), [("bl", 0.33), ("j30", 0.56)])
def test_the_disjunction_ratios_are_those_of_the_thesis(folder, ratio):
    projects = Files([data_folder() / "rcpsp" / folder]).generate(0)
    assert round(mean(project.features()["disjunction_ratio"] for project in projects), 2) == ratio
