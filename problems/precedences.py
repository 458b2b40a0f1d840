"""Validation of precedences, given as pairs (before, after) of indices."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter


def require_acyclic(pairs: Sequence[tuple[int, int]], count: int, item: str) -> None:
    """The pairs name `count` items, such as jobs, and form no cycle."""
    for index, pair in enumerate(pairs):
        if max(pair) >= count:
            raise ValueError(f"precedence {index} names {item} {max(pair)}, but the last is {count - 1}")
    if all(before < after for before, after in pairs):
        return
    graph: TopologicalSorter[int] = TopologicalSorter()
    for before, after in pairs:
        graph.add(after, before)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = [str(node) for node in error.args[1]]
        shown = cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]]
        raise ValueError(f"the precedences form a cycle: {item} {' -> '.join(shown)}") from None
