import numpy as np
import pytest

from solvers.batching import scope
from solvers.machine.equal_length.labels import model
from solvers.machine.equal_length.labels.prices import Pricer
from solvers.machine.general.costs import total
from tests.oracles import batching, machine_equal_length


def machine_case(seed, **shape):
    instance = machine_equal_length.draw(seed, most=5, ordered=False, **shape)
    return instance, model.Resource(instance.machines), machine_equal_length.optimum(instance)


def batching_case(seed, name, **shape):
    instance = batching.draw_batching(seed, **batching.CLASSES[name] | {"most": 5} | shape)
    resource = model.Resource(1, scope.room(instance), instance.setup, instance.mode == "serial")
    return instance, resource, batching.optimum(instance)


@pytest.mark.parametrize("longest", [4, 5000])
@pytest.mark.parametrize(
    ("make", "shape"),
    [
        (machine_case, {"machines": (1, 2)}),
        (machine_case, {"machines": (3,), "sizes": "any"}),
        (
            machine_case,
            {"machines": (4,), "sizes": "any", "objectives": ["weighted_completion", "weighted_late"]},
        ),
        *((batching_case, {"name": name}) for name in ("serial", "bounded", "unbounded")),
    ],
)
def test_the_lagrangian_bound_is_valid_and_beats_the_trivial_one(make, shape, longest):
    gains = 0
    for seed in range(20):
        instance, resource, best = make(seed, longest=longest, **shape)
        jobs = instance.columns
        pricer = Pricer(model.summed(instance.objective, jobs, resource.machines > 1), resource)
        pricer.improve(500_000, np.inf, np.array([np.inf]))
        assert pricer.bound <= best + 1e-6
        gains += pricer.bound > total(instance.objective, jobs, jobs.release + jobs.duration) + 0.5
    assert gains >= 3
