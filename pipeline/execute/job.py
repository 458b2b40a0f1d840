"""One run, with all that a worker needs to know of it."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.limits import Limits
from pipeline.plugins import load, path_of
from problems.instance import Instance
from problems.registry import problem_class


class PackedInstance(NamedTuple):
    text: bytes
    """The JSON form without the name: the content that identifies an instance."""
    name: str | None
    problem_class: str | None

    @classmethod
    def of(cls, instance: Instance) -> "PackedInstance":
        data = instance.to_json()
        data.pop("name", None)
        own = None if type(instance).__module__.startswith("problems.") else path_of(type(instance))
        return cls(json.dumps(data, separators=(",", ":")).encode(), instance.name, own)

    def unpack(self, folder: Path) -> Instance:
        data = json.loads(self.text)
        problem = load(self.problem_class, folder) if self.problem_class else problem_class(data["problem"])
        return problem.model_validate(data | {"name": self.name})


class Job(NamedTuple):
    instance: PackedInstance
    target: str
    parameters: dict[str, Any]
    limits: Limits
    seed: int
    identity: dict[str, Any]
    """The fields that identify the run in its record."""
