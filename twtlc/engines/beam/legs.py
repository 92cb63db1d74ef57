"""One robot's map, as nodes and the legs between them."""

from collections.abc import Callable, Generator, Iterable, Sequence
from functools import cache, partial
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, firsts
from twtlc.graphs.fleet import Hop
from twtlc.graphs.graph import LARGE, Graph, Mask
from twtlc.graphs.travel import Bounds, routes
from twtlc.limits import overtime

AWAY = -1
_FOR_EVER = 1 << 30


class Trip(NamedTuple):
    """A leg that is taken between two steps. `arrive` is None if the plan ends before that."""

    leg: int
    depart: int
    arrive: int | None


class _Leg(NamedTuple):
    tail: int
    head: int
    time: int
    cost: float
    path: Callable[[], Sequence[int]]


class Legs:
    """A graph whose nodes are `places` of `whole`, and whose edges are walks in it.

    As on an edge, a robot is seen nowhere on a leg, and can linger if it takes more than a step.
    """

    def __init__(
        self, whole: Graph, graph: Graph, places: Ints, paths: Callable[[int], Sequence[int]]
    ) -> None:
        self._whole, self.places, self._paths = whole, places, paths
        self.graph = graph
        self.head, self.time = (
            graph.head.astype(np.intp),
            np.minimum(graph.time, _FOR_EVER).astype(np.intp),
        )
        self.counts = np.bincount(graph.tail, minlength=graph.size)
        self.first = firsts(self.counts)

    def node(self, place: int) -> int:
        """The node of a place."""
        return int(np.flatnonzero(self.places == place)[0])

    def hops(self, trips: Iterable[Trip], never: int) -> list[Hop]:
        """The edges of some trips. One that has no arrival gets to no node before step `never`."""
        hops = []
        for leg, step, arrive in trips:
            *before, last = self._paths(leg)
            for edge in before:
                hops.append(Hop(edge, step, step := step + int(self._whole.time[edge])))
            time = int(self._whole.time[last])
            if time == 1 and self.places[self.head[leg]] == AWAY:
                arrive = step + 1
            elif arrive is None or self.places[self.head[leg]] == AWAY:
                arrive = max(step + time, never)
            hops.append(Hop(last, arrive - time if before or time == 1 else step, arrive))
        return hops


class Mover(NamedTuple):
    """A robot that is planned, and the node that it starts at.

    The movers' `classes` of their nodes add up to a number that says what they show. A robot
    under way adds 0. Movers that share their `legs` are interchangeable.
    """

    member: int
    legs: Legs
    start: int
    classes: Ints


def uncontracted(graph: Graph) -> Legs:
    """Every place as a node, and every edge as a leg."""
    return Legs(graph, graph, np.arange(graph.size), lambda leg: [leg])


class Contraction:
    """A map without the places at which a robot is not `seen`.

    An edge of time 1 between two nodes is a leg of its own. Every other walk between nodes hides
    the robot and lets it linger, so only those that no other beats in both time and cost are
    kept. A plan may also end with the robot out of sight: the cheapest first edge of such a walk
    leads to the node `AWAY`, which it never leaves.
    """

    def __init__(self, graph: Graph, seen: Mask, horizon: int) -> None:
        self._graph, self._seen = graph, np.flatnonzero(seen)
        self._direct = seen[graph.tail] & seen[graph.head] & (graph.time == 1)
        self._hidden, self._positions = graph.keeping(~self._direct), np.flatnonzero(~self._direct)
        self._doors = np.unique(self._hidden.tail[seen[self._hidden.tail]]).tolist()
        self._bounds = Bounds(horizon, barriers=self._seen.tolist())
        self._legs: dict[int, list[_Leg]] = {}

    def legs(self, starts: Sequence[int]) -> Generator[float, None, Legs]:
        """The legs for robots at `starts`; the whole map if that is no larger. Yields efforts."""
        graph = self._graph
        if len(self._doors) ** 2 > len(graph.tail):
            return uncontracted(graph)
        legs = [
            _Leg(int(graph.tail[e]), int(graph.head[e]), 1, graph.cost[e], [e].copy)
            for e in np.flatnonzero(self._direct).tolist()
        ]
        for door in dict.fromkeys([*self._doors, *starts]):
            if door not in self._legs:
                yield len(graph.tail) * (1e-7 if len(graph.tail) > LARGE else 6e-7)
                self._legs[door] = self._from(door)
            legs += self._legs[door]
        places = np.union1d(self._seen, [AWAY, *starts])
        legs.sort(key=lambda leg: leg.tail)
        table = np.array([leg[:4] for leg in legs], float).reshape(-1, 4)
        tail, head = np.searchsorted(places, table[:, :2].T).astype(np.int32)
        numbers = np.arange(len(legs), dtype=np.int32)
        small = Graph(len(places), tail, head, table[:, 2], table[:, 3], numbers)
        return Legs(graph, small, places, lambda leg: legs[leg].path())

    def _from(self, door: int) -> list[_Leg]:
        hidden = self._hidden
        exits = range(hidden.first[door], hidden.first[door + 1])
        if not exits:
            return []
        legs = [
            _Leg(door, head, route.time, route.cost, cache(partial(self._path, door, head, rank)))
            for head, found in routes(hidden, door, self._bounds.barriers, self._bounds).items()
            for rank, route in enumerate(found)
        ]
        if door in self._seen:
            edge = min(exits, key=hidden.cost.__getitem__)
            legs.append(_Leg(door, AWAY, 1, hidden.cost[edge], [int(self._positions[edge])].copy))
        return legs

    def _path(self, door: int, head: int, rank: int) -> list[int]:
        """A leg's edges. They are found again, as keeping each door's search takes much room."""
        with overtime(inf):
            route = routes(self._hidden, door, self._bounds.barriers, self._bounds)[head][rank]
        return [int(self._positions[edge]) for edge in route.path()]
