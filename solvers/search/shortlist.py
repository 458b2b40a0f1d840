"""The children that a beam search keeps of one layer: those with the least guide, in a binary heap."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.lean import part

Shortlist = NDArray[Any]
"""Its first entry is the worst. A free place has an infinite guide and bound."""
CHILD = np.dtype([("guide", np.float64), ("bound", np.float64), ("parent", np.int64), ("move", np.int64)])


def empty_shortlist(width: int) -> Shortlist:
    shortlist = np.zeros(width, CHILD)
    shortlist["guide"] = shortlist["bound"] = np.inf
    return shortlist


def best_first(shortlist: Shortlist) -> Shortlist:
    """The children that it holds."""
    order = np.argsort(shortlist["guide"], kind="stable")
    return shortlist[order[: np.isfinite(shortlist["guide"]).sum()]]


@part
def admit(shortlist: Shortlist, guide: float, bound: float, parent: int, move: int) -> float:
    """Keep a child in place of the worst one, if it is better. Return the bound of the one that is lost."""
    if guide >= shortlist[0].guide:
        return bound
    lost, place = shortlist[0].bound, 0
    while 2 * place + 1 < len(shortlist):
        below = 2 * place + 1
        if below + 1 < len(shortlist) and shortlist[below + 1].guide > shortlist[below].guide:
            below += 1
        if shortlist[below].guide <= guide:
            break
        shortlist[place] = shortlist[below]
        place = below
    child = shortlist[place]
    child.guide, child.bound, child.parent, child.move = guide, bound, parent, move
    return lost
