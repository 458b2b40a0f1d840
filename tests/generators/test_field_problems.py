"""The generators of flow shops, flexible job shops and general coupled tasks."""

import pytest

from generators.coupled_task_general import RandomCoupledTaskGeneral
from generators.files import Files
from generators.shops import RandomFlexibleJobShop
from generators.taillard import TaillardFlowShop
from tests.support import data_folder


def ranges(instances):
    jobs = [(job.first, job.delay, job.second) for instance in instances for job in instance.jobs]
    return [(min(column), max(column)) for column in zip(*jobs, strict=True)]


def test_taillard_s_flow_shops_equal_their_files():
    files = Files([data_folder() / "flowshop/taillard"], "flow_shop").generate(0)
    assert list(TaillardFlowShop(("*",)).generate(0)) == files


@pytest.mark.parametrize("category", ["small", "medium", "large"])
def test_coupled_tasks_have_the_benchmark_s_ranges(category):
    pattern = data_folder() / f"coupled_tasks/general/*_{category[0].upper()}_gen.txt"
    published = Files([pattern], "coupled_task_general").generate(0)
    assert ranges([RandomCoupledTaskGeneral(5000, category).generate(0)]) == ranges(published)


def test_a_flexible_shop_has_every_number_of_choices():
    shop = RandomFlexibleJobShop(jobs=20, machines=4, operations=3, max_choices=9).generate(0)
    assert {len(operation.machines) for operation in shop.operations} == {1, 2, 3, 4}
    assert (len(shop.operations), shop.machines) == (60, 4)


@pytest.mark.parametrize(
    ("generator", "parameters", "cause"),
    [
        (RandomCoupledTaskGeneral, {"jobs": 0}, "jobs must be"),
        (RandomCoupledTaskGeneral, {"max_delay": 5}, "not 10 to 5"),
        (RandomFlexibleJobShop, {"max_choices": 0}, "max_choices"),
        (TaillardFlowShop, {"names": ("ta01",)}, "none of ta001 to ta120"),
    ],
)
def test_impossible_parameters_are_refused(generator, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        generator(**parameters)
