"""A problem so small that a run of it measures only the pipeline. Its schedule is still checked."""

import time
from dataclasses import dataclass

from schedlab import Context, Instance, Schedule, ScheduleError


class OneJob(Instance):
    problem: str = "one_job"
    release: int

    def check(self, schedule: Schedule) -> float:
        [piece] = schedule
        if piece.job != 0 or piece.start < self.release or piece.end != piece.start + 1:
            raise ScheduleError("the job must run for one unit after its release")
        return piece.end


class Generator:
    def generate(self, seed: int) -> OneJob:
        return OneJob(release=seed % 10**12)


@dataclass
class Solver:
    seconds: float = 0.0
    variant: int = 0

    def solve(self, instance: OneJob, context: Context) -> None:
        end = time.perf_counter() + self.seconds
        while time.perf_counter() < end:
            pass
        context.report_schedule([(0, 0, None, instance.release, instance.release + 1)])
        context.report_optimal()
