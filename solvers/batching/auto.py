"""The best method for a `batching` instance."""

from pkgutil import resolve_name

from problems.batching import Batching
from solvers.batching import scope
from solvers.protocol import Solver


def choose(instance: Batching) -> Solver:
    return resolve_name(f"solvers.batching.{'cpsat:CpSat' if scope.labels(instance) else 'labels:Labels'}")()
