"""From batches to schedules."""

from collections.abc import Iterable, Sequence

import numpy as np

from problems.batching import Batching
from problems.schedule import Schedule


def in_sequence(instance: Batching, batches: Iterable[Sequence[int]]) -> Schedule:
    """Run the batches in this order, each as early as it can start, and then each other job alone."""
    release, duration = instance.columns.release.tolist(), instance.columns.duration.tolist()
    length = sum if instance.mode == "serial" else max
    sequence = [batch for batch in batches if len(batch)]
    sequence += [[job] for job in sorted(set(range(len(release))).difference(*sequence))]
    starts, ends, end = [0] * len(release), [0] * len(release), 0
    for batch in sequence:
        start = max(end + instance.setup, *(release[job] for job in batch))
        end = start + length(duration[job] for job in batch)
        for job in batch:
            starts[job], ends[job] = start, end
    return Schedule(job=np.arange(len(release)), machine=0, start=starts, end=ends)


def from_starts(instance: Batching, placed: Iterable[tuple[int, int]]) -> Schedule:
    """The same, for (job, start) pairs: jobs with one start form a batch."""
    batches: dict[int, list[int]] = {}
    for job, start in placed:
        batches.setdefault(start, []).append(job)
    return in_sequence(instance, (batches[start] for start in sorted(batches)))
