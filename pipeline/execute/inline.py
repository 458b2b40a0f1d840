"""A run in the calling process: timed and checked like any other, but with no hard limits."""

from pipeline.execute.attempt import attempt
from pipeline.execute.channel import Event
from pipeline.execute.referee import Referee
from pipeline.limits import Limits
from pipeline.outcome import Outcome
from problems.instance import Instance
from solvers.protocol import Solver


def run_inline(solver: Solver, instance: Instance, limits: Limits, seed: int = 0) -> Outcome:
    events: list[Event] = []
    attempt(solver, instance, limits, seed, events.append)
    referee = Referee(instance, limits.time)
    for event in events:
        referee.hear(event)
    return referee.verdict()
