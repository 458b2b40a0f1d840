"""Awkward instances of `flow_shop`: empty operations, which wait for their turn, and both objectives."""

from typing import Any

from generators.awkward.draw import Draw
from generators.awkward.form import Form

FORM = Form(lengths=("durations",))


def instance(draw: Draw) -> dict[str, Any]:
    machines, duration = draw.stream.choice([1, 2, 3, 3, 4, 5, 8]), draw.quantity("durations", zeros=True)
    jobs = [{"durations": [duration() for _ in range(machines)]} for _ in range(draw.jobs)]
    objective = draw.option("objective", ["makespan", "total_completion"])
    return {"objective": objective, "jobs": draw.with_copies(jobs)}
