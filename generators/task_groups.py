"""Laboratory-like work, in minutes: short robot steps between long incubations, on few machines."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from generators.stream import Stream
from problems.task_groups import TaskGroups

DAY = 24 * 60
NIGHT = {"name": "night", "start": 20 * 60, "duration": 10 * 60, "period": DAY}
DURATIONS = {"robot": (2, 8), "imager": (5, 20), "incubator": (30, 180)}
LONGEST_GAP = 10
MORNING = 8 * 60

Json = dict[str, Any]


@dataclass(frozen=True)
class Laboratory:
    """A group visits one to `stations` incubators or imagers, and a robot moves the plate before and after.

    Preferred starts are uniform over the span in which the busiest machine type has this `load`. `windows`
    and `precedences` are shares of the groups. Each group's last window stays open, so that there is a
    schedule.
    """

    groups: int = 20
    load: float = 0.7
    robots: int = 2
    imagers: int = 1
    incubators: int = 4
    stations: int = 2
    windows: float = 0.2
    precedences: float = 0.1
    under_way: int = 1
    nights: bool = False

    def __post_init__(self) -> None:
        for name in ("groups", "robots", "imagers", "incubators", "stations"):
            if getattr(self, name) < 1:
                raise ValueError(f"{name} must be at least 1")
        if not 0.001 <= self.load <= 1000:
            raise ValueError("load must be from 0.001 to 1000")
        if not (0 <= self.windows <= 1 and 0 <= self.precedences <= 1):
            raise ValueError("windows and precedences are shares of the groups, from 0 to 1")
        if not 0 <= self.under_way <= self.groups:
            raise ValueError("under_way must be from 0 to the number of groups")

    def generate(self, seed: int) -> TaskGroups:
        stream = Stream(seed)
        machines = {"robot": self.robots, "imager": self.imagers, "incubator": self.incubators}
        groups: list[Json] = [
            {"tasks": self._tasks(stream), "penalty": _penalty(stream)} for _ in range(self.groups)
        ]
        work: Counter[str] = Counter()
        for group in groups:
            for task in group["tasks"]:
                work[task["type"]] += task["duration"]
        span = round(max(work[kind] / count for kind, count in machines.items()) / self.load)
        now = _start_running(groups[: self.under_way], machines) + 1
        waiting = groups[self.under_way :]
        preferred = sorted(stream.integers(now, now + span, len(waiting)).tolist())
        far = now + span + self.groups * (DAY + self.stations * 250)
        for group, start in zip(waiting, preferred, strict=True):
            group["preferred_start"] = start
            if stream.uniform() < self.windows:
                reach = stream.integer(15, 60)
                group["windows"] = [(start - reach, start + reach), (start + 4 * reach, far)]
        precedences = [
            (max(0, after - stream.integer(1, 10)), after)
            for after in range(max(1, self.under_way), self.groups)
            if stream.uniform() < self.precedences
        ]
        rests = [NIGHT] * self.nights
        return TaskGroups.model_validate(
            {"machines": machines, "now": now, "groups": groups, "precedences": precedences, "rests": rests}
        )

    def _tasks(self, stream: Stream) -> list[Json]:
        kinds = ["robot"]
        for _ in range(stream.integer(1, self.stations)):
            kinds += [stream.choice(["incubator", "incubator", "imager"]), "robot"]
        tasks: list[Json] = [{"type": kind, "duration": stream.integer(*DURATIONS[kind])} for kind in kinds]
        for task in tasks[1:]:
            task["gap"] = stream.choice([0, stream.integer(1, LONGEST_GAP)])
        return tasks


def _penalty(stream: Stream) -> Json:
    kind = stream.choice(["linear"] * 6 + ["range"] * 3 + ["none"])
    if kind == "range":
        free = {"lower": -stream.integer(0, 30), "upper": stream.integer(0, 30)}
        return free | {"kind": kind} | {f"{side}_coefficient": stream.integer(1, 9) for side in free}
    return {"kind": kind, "coefficient": stream.integer(1, 9)} if kind == "linear" else {"kind": kind}


def _start_running(groups: list[Json], machines: dict[str, int]) -> int:
    """Start each group, from `MORNING` on, as soon as its tasks find machines. Return the last start."""
    taken: dict[tuple[str, int], set[int]] = defaultdict(set)
    start = MORNING
    for group in groups:
        while not _take_machines(group["tasks"], start, machines, taken):
            start += 1
        group["preferred_start"] = group["fixed_start"] = start
    return start


def _take_machines(
    tasks: list[Json], time: int, machines: dict[str, int], taken: dict[tuple[str, int], set[int]]
) -> bool:
    chosen = []
    for task in tasks:
        kind, start = task["type"], time + task.get("gap", 0)
        time = start + task["duration"]
        free = (m for m in range(machines[kind]) if taken[kind, m].isdisjoint(range(start, time)))
        if (machine := next(free, None)) is None:
            return False
        chosen.append((task, machine, range(start, time)))
    for task, machine, minutes in chosen:
        task["machine"] = machine
        taken[task["type"], machine].update(minutes)
    return True
