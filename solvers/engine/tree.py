"""One search tree: is there a schedule within the horizon? (Baptiste 2002, 7.1 and 12.3.4)

The tree is binary. It is explored depth first, or with a limit on the discrepancies, the refutations on
a path. The kernel can be paused and resumed, also after a schedule and with a smaller horizon.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.engine.branching.choice import DEAD_END, SOLVED, exclude
from solvers.engine.branching.chronological import choose_next, run_next
from solvers.engine.branching.ranking import choose_first, rank_first
from solvers.engine.branching.set_times import choose_activity
from solvers.engine.lean import inlined, lean
from solvers.engine.model import Model
from solvers.engine.propagate import propagate, shave, timed_out
from solvers.engine.rules.tasks import Ints
from solvers.engine.store import NOBODY, Store, build_store, copy_cells, raise_start, records, wake_all
from solvers.protocol import Context

RANKING, SET_TIMES, CHRONOLOGICAL = range(3)
FOUND, EXHAUSTED, PAUSED, STOPPED = range(4)
UNLIMITED = -1
_SYMMETRY_TRIALS = 100


@dataclass(frozen=True)
class Scheme:
    branching: int
    shaving: bool = False
    variant: bool = False
    """Finish a machine before the next; select by deadline; or follow the guide: one for each branching."""


@inlined
def _choose(store: Store, state: Any, guide: Ints) -> tuple[int, bool]:
    if state.branching == RANKING:
        return choose_first(store, state.variant != 0)
    if state.branching == SET_TIMES:
        return choose_activity(store, state.variant != 0)
    return choose_next(store, guide, state.variant != 0)


@inlined
def _branch(store: Store, state: Any, choice: int, refute: bool) -> None:
    state.discrepancies += refute
    if state.branching == SET_TIMES:
        if refute:
            store.postponed[choice] = store.start[0, choice]
        else:
            raise_start(store, 1, choice, -store.end[0, choice])
    elif refute:
        exclude(store, choice)
    elif state.branching == RANKING:
        rank_first(store, choice)
    else:
        run_next(store, choice)


@lean
def _explore(store: Store, states: NDArray[Any], stack: Ints, path: NDArray[Any], guide: Ints) -> int:
    state = states[0]
    while state.nodes < state.pause_at:
        if state.failed:
            if state.depth == 0:
                return EXHAUSTED
            state.depth -= 1
            copy_cells(stack[state.depth], store.cells)
            fork = path[state.depth]
            state.imposed, state.discrepancies = fork.imposed, fork.discrepancies
            choice, refute = fork.choice, fork.refute != 0
        elif state.at_root:
            state.at_root, choice, refute = False, NOBODY, False
        else:
            choice, alternative = _choose(store, state, guide)
            if choice < 0:
                state.failed = True
                if choice == SOLVED:
                    return FOUND
                state.backtracks += choice == DEAD_END
                continue
            # While discrepancies are to spare they come first, so that those near the root are tried early.
            refute = alternative and state.discrepancies < state.limit
            if alternative and state.discrepancies == state.limit:
                state.cut = True
            elif alternative:
                if state.depth + 2 >= len(stack):
                    return STOPPED
                copy_cells(store.cells, stack[state.depth])
                fork = path[state.depth]
                fork.imposed, fork.discrepancies = state.imposed, state.discrepancies
                fork.choice, fork.refute = choice, not refute
                state.depth += 1
        state.nodes += 1
        if choice != NOBODY:
            _branch(store, state, choice, refute)
        if state.horizon < state.imposed:
            state.imposed = state.horizon
            for activity in range(len(store.duration)):
                raise_start(store, 1, activity, -state.horizon)
        state.failed = not propagate(store) or (state.shaving != 0 and not shave(store, stack[state.depth]))
        if timed_out(store):
            return STOPPED
        state.backtracks += state.failed
    return PAUSED


class Tree:
    def __init__(self, model: Model, scheme: Scheme, context: Context, guide: Ints) -> None:
        self.store = build_store(model, sum(model.durations), context.timer)
        self._blank, self._guide = self.store.cells.copy(), guide
        fields = "branching shaving variant horizon imposed limit discrepancies cut depth failed at_root"
        self._states = records(1, f"{fields} nodes backtracks pause_at")
        self.state = self._states[0]
        for field in ("branching", "shaving", "variant"):
            self.state[field] = getattr(scheme, field)
        size = len(self._blank)
        depth = min(100 * size + 100, context.memory // 8 // (8 * size + 32))
        self._stack = np.empty((depth, size), np.int64)
        self._path = records(depth, "choice refute imposed discrepancies")

    def restart(self, horizon: int, limit: int = UNLIMITED) -> bool:
        """Go back to the root; False if propagation refutes the horizon there."""
        store, state = self.store, self.state
        store.cells[:] = self._blank
        store.start[1] = -horizon
        store.end[1] = store.duration - horizon
        wake_all(store)
        state["horizon"] = state["imposed"] = horizon
        state["limit"], state["discrepancies"], state["cut"], state["depth"] = limit, 0, False, 0
        state["at_root"], state["failed"] = True, not propagate(store)
        return not state["failed"]

    @property
    def timed_out(self) -> bool:
        return bool(self.store.status[0]["expired"])

    def break_symmetry(self) -> None:
        """Keep one of each schedule and its mirror image, in a model without precedences (12.2.1).

        One activity has to run mostly in the first half: the one for which that narrows the windows most.
        """
        store, root = self.store, self.store.cells.copy()

        def width_after(activity: int) -> int:
            store.cells[:] = root
            raise_start(store, 1, activity, -((self.state["horizon"] + store.duration[activity]) // 2))
            return -sum(store.start.ravel().tolist()) if propagate(store) else -1

        longest = np.argsort(-store.duration, kind="stable")[:_SYMMETRY_TRIALS]
        self.state["failed"] = width_after(min(longest, key=width_after)) < 0

    def explore(self, nodes: int) -> int:
        """Go on for at most so many nodes. After `FOUND` the store holds the schedule."""
        if self.timed_out:
            return STOPPED
        self.state["pause_at"] = self.state["nodes"] + nodes
        return _explore(self.store, self._states, self._stack, self._path, self._guide)
