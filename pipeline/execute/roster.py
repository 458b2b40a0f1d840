"""The nodes of a cluster as the driver knows them, and how many runs they can hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from pipeline.core.limits import Limits, format_memory
from pipeline.execute.capacity import reserved_memory
from pipeline.execute.survey import Node
from pipeline.store.live import Host
from problems.errors import InputError


def require_room(demands: set[Limits], nodes: list[tuple[float, float]]) -> None:
    """Refuse limits that no node, given by its cores and memory, can meet."""
    for limits in demands:
        if not any(_slots(limits, *node) for node in nodes):
            have = ", ".join(
                f"{cores:g} cores and {format_memory(size)}" for cores, size in sorted(set(nodes))
            )
            raise InputError(
                f"limits: a run needs {limits.threads} threads and {format_memory(limits.memory)}, "
                f"and fits no node (they have {have or 'no cores'})"
            )


class Roster:
    """`demands` are the threads and memory that the sweep's runs come with."""

    def __init__(self, demands: set[Limits], nodes: Sequence[Node]) -> None:
        self._demands = demands
        self.unfit: dict[str, str] = {}
        """By a node's id, why it gets no runs."""
        self.silent: frozenset[str] = frozenset()
        """The nodes that owe an answer to a roll call."""
        self.alive: dict[str, Node] = {}
        self._lost: dict[str, Node] = {}
        self._sizes: list[tuple[float, float]] = []
        self.slots = 0
        """The most runs that the cluster can hold."""
        self.answering_slots = 0
        """Those of them on nodes that are not silent."""
        self.update(nodes)
        require_room(demands, self._sizes)

    def update(self, nodes: Sequence[Node]) -> list[Node]:
        """Returns the nodes that have died."""
        before, self.alive = self.alive, {node.id: node for node in nodes}
        died = [node for node in before.values() if node.id not in self.alive]
        self._lost |= {node.id: node for node in died}
        if before != self.alive:
            self._count()
        return died

    def exclude(self, node: str, reason: str, nodes: Sequence[Node]) -> None:
        """Raises `InputError` if some runs then fit none of `nodes`, which are those alive just now."""
        self.unfit[node] = reason
        self._count()
        fit = [(other.cores, other.memory) for other in nodes if other.id not in self.unfit]
        if not all(any(_slots(limits, *size) for size in fit) for limits in self._demands):
            raise InputError(f"no fit node is left; {'; '.join(self.unfit.values())}")

    def note_silence(self, nodes: frozenset[str]) -> None:
        self.silent = nodes
        self._count()

    def avoided(self, limits: Limits) -> list[str]:
        """The nodes that are to get no such run. Silent ones get theirs if there is no other."""
        excluded = self.silent | self.unfit.keys()
        others = (node for node in self.alive.values() if node.id not in excluded)
        spared = self.silent if any(_slots(limits, node.cores, node.memory) for node in others) else ()
        return [*self.unfit, *spared]

    def reservation(self, limits: Limits) -> int:
        """A node that has room for a run's limit, but not for all that comes with it, is given to the run."""
        fitting = (memory for cores, memory in self._sizes if _slots(limits, cores, memory))
        return int(min([reserved_memory(limits.memory), *fitting]))

    def slots_for(self, limits: Limits, without: Collection[str] = ()) -> int:
        reserved = replace(limits, memory=self.reservation(limits))
        nodes = (node for node in self.alive.values() if node.id not in self.unfit and node.id not in without)
        return sum(_slots(reserved, node.cores, node.memory) for node in nodes)

    def cores(self) -> tuple[int, int]:
        """The most that runs can use, and the most that they could with enough memory."""
        used = max(self.slots_for(limits) * limits.threads for limits in self._demands)
        threads = {limits.threads for limits in self._demands}
        return used, max(sum(int(cores // each) * each for cores, _ in self._sizes) for each in threads)

    def host(self, node: str | None) -> str | None:
        known = self.alive.get(node or "") or self._lost.get(node or "")
        return known.host if known else None

    def hosts(self) -> dict[str, Host]:
        """Those that have or had cores for runs. A lost node gives way to a later one of its host."""
        found = {node.host: Host(0, "lost") for node in self._lost.values() if node.cores}
        reserved = [replace(limits, memory=self.reservation(limits)) for limits in self._demands]
        for node in (node for node in self.alive.values() if node.cores):
            slots = found[node.host].slots if node.host in found else 0
            if node.id in self.unfit:
                found[node.host] = Host(slots, f"unfit: {self.unfit[node.id].partition(': ')[2]}")
            else:
                slots += max(_slots(limits, node.cores, node.memory) for limits in reserved)
                found[node.host] = Host(slots, "silent" if node.id in self.silent else "up")
        return found

    def _count(self) -> None:
        self._sizes = [(n.cores, n.memory) for n in self.alive.values() if n.cores and n.id not in self.unfit]
        self.slots = max(map(self.slots_for, self._demands))
        self.answering_slots = max(self.slots_for(each, set(self.avoided(each))) for each in self._demands)


def _slots(limits: Limits, cores: float, memory: float) -> int:
    return int(min(cores // limits.threads, memory // limits.memory))
