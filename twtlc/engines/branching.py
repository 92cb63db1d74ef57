"""The open nodes of a best-first branch and bound (Land and Doig)."""

from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Generic, TypeVar

N = TypeVar("N")


class Frontier(Generic[N]):
    """Each plan lies in an open node, or costs at least `closed`. Whoever takes a node out has to
    put back nodes that cover its plans, or to `close` it.
    """

    def __init__(self, closed: float = inf, *, newest_first: bool = False) -> None:
        self.closed = closed
        self._open: list[tuple[float, int, N]] = []
        self._order = count(0, -1 if newest_first else 1)

    def __bool__(self) -> bool:
        return bool(self._open)

    @property
    def least(self) -> float:
        """The least bound of an open node."""
        return self._open[0][0] if self._open else inf

    @property
    def bound(self) -> float:
        """No plan costs less, but for those of a node that is taken out."""
        return min(self.least, self.closed)

    def push(self, bound: float, node: N) -> None:
        """Open a node whose plans cost at least `bound`."""
        heappush(self._open, (bound, next(self._order), node))

    def pop(self) -> tuple[float, N]:
        """Take out the node with the least bound."""
        bound, _, node = heappop(self._open)
        return bound, node

    def close(self, bound: float) -> None:
        """Give up on some plans that cost at least `bound`."""
        self.closed = min(self.closed, bound)
