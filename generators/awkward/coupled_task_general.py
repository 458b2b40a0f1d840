"""Awkward instances of `coupled_task_general`: delays that tasks fill exactly, none, or long ones."""

from typing import Any

from generators.awkward.draw import Draw
from generators.awkward.form import Form

FORM = Form(lengths=("first", "delay", "second"))


def instance(draw: Draw) -> dict[str, Any]:
    length, own_delay = draw.quantity("lengths"), draw.quantity("delays", zeros=True)
    tasks = [length() for _ in range(2 * draw.jobs)]
    kind = draw.option("kind of delay", ["filled", "filled", "long", "own", "equal"])
    share = 1 if kind == "long" else min(1, 3 / draw.jobs)
    delays = [own_delay() if kind == "own" else draw.span(tasks, share) for _ in range(draw.jobs)]
    delays = delays[:1] * draw.jobs if kind == "equal" else delays
    rows = zip(tasks[::2], delays, tasks[1::2], strict=True)
    return {"jobs": draw.with_copies([{"first": a, "delay": delay, "second": b} for a, delay, b in rows])}
