"""Minimum-cost flows, by the primal-dual method (Ahuja, Magnanti and Orlin, 1993, chapter 9).

Each round is one compiled shortest-path search and one maximum flow on OR-Tools, so it can be
stopped between rounds. On time-expanded maps, which are deep and carry few units, it is several
times as fast as OR-Tools' own cost scaling.
"""

from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twtlc.graphs.graph import Graph, Numbers
from twtlc.ir.base import exact, unit
from twtlc.limits import tick

Whole: TypeAlias = NDArray[np.int64]

_EXACT = 2**52
"""Sums of whole numbers up to this are exact in a float."""


class Flow(NamedTuple):
    """The flow on each arc. `bound` is its cost, or a lower bound if costs had to be rounded."""

    amounts: Whole
    bound: float
    potentials: Numbers
    """The dual. On an arc that can carry more, the cost plus the tail's potential is at least the
    head's; on one that can carry less, it is at most that.
    """


class FlowNetwork:
    """Nodes and arcs, added many at a time, through which `units` flow. No cost is negative."""

    def __init__(self, units: int) -> None:
        self.size, self.count, self._unbounded = 0, 0, units + 1
        self._columns: list[tuple[NDArray[np.generic], ...]] = []

    def nodes(self, count: int) -> Whole:
        """Add nodes."""
        self.size += count
        return np.arange(self.size - count, self.size)

    def arcs(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike = 0.0,
        least: ArrayLike = 0,
        most: ArrayLike = inf,
    ) -> slice:
        """Add arcs, and return where they are in a flow's `amounts`."""
        limits = np.minimum(least, self._unbounded + 1), np.minimum(most, self._unbounded)
        whole = [np.asarray(each, np.int32) for each in (tail, head, *limits)]
        columns = np.broadcast_arrays(*np.atleast_1d(*whole, np.asarray(cost, float)))
        self._columns.append(columns)
        self.count += len(columns[0])
        return slice(self.count - len(columns[0]), self.count)

    def dimacs(self, comment: str = "") -> str:
        """The circulation in the DIMACS format for minimum-cost flows, whose costs are whole."""
        *ends, costs = (np.concatenate(x).tolist() for x in zip(*self._columns, strict=True))
        step = unit(costs)
        whole = {cost: exact(cost) // step for cost in set(costs)}
        lines = [f"c {line}" for line in (*comment.splitlines(), f"A cost of 1 stands for {step}.")]
        lines.append(f"p min {self.size} {self.count}")
        for tail, head, least, most, cost in zip(*ends, costs, strict=True):
            lines.append(f"a {tail + 1} {head + 1} {least} {most} {whole[cost]}")
        return "\n".join([*lines, ""])

    def solve(self, moves: ArrayLike = ()) -> Flow | None:
        """The cheapest circulation, if there is any.

        If it uses arcs in `moves` that cost nothing, flow round cycles of zero cost is removed.
        """
        *limits, costs = (np.concatenate(column) for column in zip(*self._columns, strict=True))
        table, prices = np.array(limits), np.unique(costs)
        if (table[2] > table[3]).any():
            return None
        fractions = [exact(price) for price in prices.tolist()]
        step = max(unit(prices.tolist()), fractions[-1] * 64 / _EXACT)
        while True:
            cost = np.array([float(x // step) for x in fractions])[np.searchsorted(prices, costs)]
            try:
                found = _solve(self.size, table, cost)
                break
            except OverflowError:
                step *= Fraction(64)
        if found is None:
            return None
        (amounts, potentials), moves = found, np.asarray(moves, np.intp)
        used = np.flatnonzero(amounts)
        paid = sum(int(a) * int(c) for a, c in zip(amounts[used], cost[used], strict=True))
        if amounts[moves][cost[moves] == 0].any():
            table[3], cost[:] = amounts, 0
            cost[moves] = 1
            amounts[used] = (_solve(self.size, table[:, used], cost[used]) or [amounts[used]])[0]
        return Flow(amounts, float(paid * step), potentials * float(step))


def _solve(size: int, table: NDArray[np.int32], cost: Numbers) -> tuple[Whole, Numbers] | None:
    """The amounts and the potentials, for tails, heads, lower and upper limits, and whole costs."""
    tail, head, least, most = table
    count, potentials = len(cost), np.zeros(size)
    excess = (np.bincount(head, least, size) - np.bincount(tail, least, size)).astype(np.int64)
    # The residual graph has each arc both ways. Its `time` is the room, and its `cost` is reduced.
    ends = np.append(tail, head), np.append(head, tail)
    room, numbers = np.append(most - least, np.zeros(count)), np.arange(2 * count, dtype=np.int32)
    graph = Graph(size, *ends, room, np.append(cost, -cost), numbers)
    room, position = graph.time, np.empty_like(numbers)
    position[graph.edge] = numbers
    while excess.any():
        sources, sinks = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
        weight = np.where(room > 0, graph.cost, inf)
        distances = graph.distances(weight, dict.fromkeys(sources.tolist(), 0.0))
        if (farthest := distances[sinks].max()) == inf:
            return None
        distances = np.minimum(distances, farthest)
        potentials += distances
        if potentials.max() > _EXACT:
            raise OverflowError
        graph.cost += distances[graph.tail] - distances[graph.head]
        free = np.flatnonzero((graph.cost == 0) & (room > 0))
        sent, given, taken = np.split(
            _max_flow(
                np.concatenate([graph.tail[free], np.full(len(sources), size), sinks]),
                np.concatenate([graph.head[free], sources, np.full(len(sinks), size + 1)]),
                np.concatenate([room[free].astype(np.int64), excess[sources], -excess[sinks]]),
                size,
            ),
            [len(free), len(free) + len(sources)],
        )
        room[free] -= sent
        room[position[(graph.edge[free] + count) % (2 * count)]] += sent
        excess[sources] -= given
        excess[sinks] += taken
    return room[position[count:]].astype(np.int64) + least, potentials


def _max_flow(tail: Whole, head: Whole, most: Whole, source: int) -> Whole:
    """A greatest flow from `source` to the node after it."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    tick()
    solver = SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(tail, head, most)
    solver.solve(source, source + 1)
    return np.asarray(solver.flows(arcs))
