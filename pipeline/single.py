"""One solver on one instance, under hard limits and without Ray."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from pipeline.execute.job import Job, PackedInstance
from pipeline.execute.supervisor import Supervisor
from pipeline.limits import Limits
from pipeline.outcome import Outcome
from pipeline.parameters import construct
from pipeline.plan import shipped
from pipeline.plugins import load
from problems.errors import InputError
from problems.instance import Instance


def solver_section(name: str) -> tuple[str, dict[str, Any]]:
    """The `_target_` and parameters of a shipped solver. A dotted name is a target itself."""
    if "." in name:
        return name, {}
    section = yaml.safe_load(shipped.text("solver", name))
    return section.pop("_target_"), section


def solve_one(
    supervisor: Supervisor,
    instance: Instance,
    name: str,
    parameters: Mapping[str, Any],
    limits: Limits,
    seed: int,
) -> Outcome:
    """Plug-ins and relative paths are looked for in the working folder."""
    folder = Path.cwd()
    target, preset = solver_section(name)
    parameters = preset | dict(parameters)
    factory = load(target, folder)
    try:
        solver = construct(factory, parameters)
        if hasattr(solver, "requires"):
            solver.requires()
    except ValueError as error:
        raise InputError(f"solver {name}: {error}") from None
    problems = getattr(solver, "problems", None)
    if problems is not None and instance.problem not in problems:
        raise InputError(
            f"the solver {name} is for {', '.join(problems)}, and the instance is {instance.problem}"
        )
    job = Job(PackedInstance.of(instance), target, parameters, limits, seed, {})
    supervisor.start(job, folder, instance)
    outcome = supervisor.wait()
    assert outcome is not None
    outcome.method = outcome.method or name
    return outcome
