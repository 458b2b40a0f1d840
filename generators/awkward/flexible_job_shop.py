"""Awkward instances of `flexible_job_shop`: empty options, unused machines, and few choices or all."""

from collections.abc import Callable
from typing import Any

from generators.awkward.draw import Draw
from generators.awkward.form import Form

FORM = Form(lengths=("durations",))


def instance(draw: Draw) -> dict[str, Any]:
    machines, duration = draw.stream.integer(1, 5), draw.quantity("durations", zeros=True)
    lengths = [draw.stream.integer(1, 4) for _ in range(1 + draw.jobs * 2 // 3)]
    jobs = [{"operations": [_operation(draw, machines, duration) for _ in range(n)]} for n in lengths]
    return {"jobs": draw.with_copies(jobs)}


def _operation(draw: Draw, machines: int, duration: Callable[[], int]) -> dict[str, list[int]]:
    counts = {"few": draw.stream.integer(1, 2), "any": draw.stream.integer(1, machines), "all": machines}
    own = draw.stream.shuffled(range(machines))[: counts[draw.option("choices", list(counts))]]
    alike = draw.has("equal durations", one_in=3)
    return {"machines": own, "durations": [duration()] * len(own) if alike else [duration() for _ in own]}
