"""Keeps a user's generator in a process of its own, where its libraries could clash with another's."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from pipeline.core.bundle import sources
from pipeline.core.config import Experiment
from pipeline.core.description import Apart, here, problem_classes
from pipeline.core.plugins import load, plugin_file
from pipeline.plan.origins import Generated, InstanceClass, instance_classes, section_classes
from problems.errors import InputError

_ALWAYS_LOADED = {"numpy", "pydantic", "schedlab"}
_classes_here: list[InstanceClass] = []
"""In a generator's process, the points of its grid."""


@dataclass(frozen=True)
class _RemoteClass(InstanceClass):
    """Its `generator` is in another process."""

    apart: Apart = here
    target: str = ""
    position: int = 0

    def packed(self, replicate: int) -> Iterator[Generated]:
        return iter(self.apart(self.target, _generate, self.position, replicate, keep=self.key))


def isolated_classes(experiment: Experiment, apart: Apart) -> list[InstanceClass]:
    """As `instance_classes`. A lone file without libraries stays here, within a debugger's reach."""
    sections, base = experiment.config.generators, experiment.base
    own = {
        key: section.target
        for key, section in sections.items()
        if not section.target.startswith("generators.") or plugin_file(section.target, base)
    }
    several = len({target.rpartition(".")[0] for target in own.values()}) > 1

    def classes(key: str, _: Experiment) -> Iterable[InstanceClass]:
        if apart is here or key not in own or not (several or _has_libraries(own[key], experiment)):
            return section_classes(key, experiment)
        return classes_apart(key, experiment, apart)

    return instance_classes(experiment, classes)


def classes_apart(key: str, experiment: Experiment, apart: Apart) -> list[InstanceClass]:
    """The points of one generator's grid, whose calls are made in a process that `apart` keeps."""
    target = experiment.config.generators[key].target
    built = apart(target, _build, key, experiment, keep=key)
    return [
        _RemoteClass(**vars(each), apart=apart, target=target, position=i) for i, each in enumerate(built)
    ]


def _has_libraries(target: str, experiment: Experiment) -> bool:
    try:
        return bool(sources(target, experiment.base).packages - _ALWAYS_LOADED)
    except SyntaxError:
        return False  # importing it names the fault


def _build(key: str, experiment: Experiment) -> list[InstanceClass]:
    """The classes without what only this process can unpickle: generators, and enumerations as defaults."""
    _classes_here[:] = section_classes(key, experiment)
    for problem in experiment.config.problems:
        with suppress(InputError):
            load(problem, experiment.base)
    left_here = {"generator": None, "own_problems": tuple(problem_classes())}
    return [
        replace(each, parameters=json.loads(json.dumps(each.parameters)), **left_here)  # type: ignore[arg-type]
        for each in _classes_here
    ]


def _generate(position: int, replicate: int) -> list[Generated]:
    return list(_classes_here[position].packed(replicate))
