"""One robot's map, contracted to the places at which it changes a letter."""

from collections.abc import Callable, Generator, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from twtlc.engines.beam.arrays import Ints, firsts
from twtlc.graphs.fleet import Hop
from twtlc.graphs.graph import LARGE, Graph, Mask
from twtlc.graphs.travel import Bounds, Route, routes
from twtlc.limits import overtime

AWAY = -1
_FOR_EVER = 1 << 30
Routes: TypeAlias = Mapping[int, Sequence[Hop]]
"""What some robots do after `now`."""
STAY, ARRIVE = -1, -2
"""What a robot does in one step, if it does not set off along an edge."""


class _Shortcut(NamedTuple):
    tail: int
    head: int
    time: int
    cost: float
    path: Callable[[], Sequence[int]]


class ContractedMap:
    """A graph whose nodes are `places` of `whole`, and whose edges are walks in it.

    A robot is seen nowhere on such a *shortcut*, and can linger if it takes more than a step.
    """

    def __init__(
        self, whole: Graph, graph: Graph, places: Ints, paths: Callable[[int], Sequence[int]]
    ) -> None:
        self._whole, self.places, self._paths = whole, places, paths
        self.graph = graph
        self.head = graph.head.astype(np.intp)
        self.time = np.minimum(graph.time, _FOR_EVER).astype(np.intp)
        self.counts = np.bincount(graph.tail, minlength=graph.size)
        self.first = firsts(self.counts)

    def node(self, place: int) -> int:
        """The node of a place."""
        return int(np.flatnonzero(self.places == place)[0])

    def hops(self, moves: Sequence[int], never: int) -> list[Hop]:
        """The route of a robot's moves at each step. Short of an arrival, it gets to no node
        before step `never`.
        """
        hops = []
        events = [(step, move) for step, move in enumerate(moves) if move != STAY]
        for (depart, shortcut), (later, after) in pairwise([*events, (never, STAY)]):
            if shortcut == ARRIVE:
                continue
            step, (*before, last) = depart, self._paths(shortcut)
            for edge in before:
                hops.append(Hop(edge, step, step := step + int(self._whole.time[edge])))
            time = int(self._whole.time[last])
            if time == 1 and self.time[shortcut] == 1:
                arrive = step + 1
            else:
                arrive = later + 1 if after == ARRIVE else max(step + time, never)
            hops.append(Hop(last, arrive - time if before or time == 1 else step, arrive))
        return hops


class Mover(NamedTuple):
    """A robot that is planned, and the node that it starts at.

    The movers' `classes` of their nodes add up to a number that says what they show. A robot
    under way adds 0. Movers that share their `map` are interchangeable.
    """

    member: int
    map: ContractedMap
    start: int
    classes: Ints


class Contraction:
    """A map without the places at which a robot is not `seen`.

    An edge of time 1 between two nodes stays as it is. Every other walk between nodes hides the
    robot and lets it linger, so only those that no other beats in both time and cost are
    kept. A plan may also end with the robot out of sight: the cheapest first edge of such a walk
    leads to the node `AWAY`, which it never leaves.
    """

    def __init__(self, graph: Graph, seen: Mask, horizon: int) -> None:
        self._graph, self._seen = graph, np.flatnonzero(seen)
        self._direct = seen[graph.tail] & seen[graph.head] & (graph.time == 1)
        self._hidden, self._positions = graph.keeping(~self._direct), np.flatnonzero(~self._direct)
        self._exits = np.unique(self._hidden.tail[seen[self._hidden.tail]]).tolist()
        self._bounds = Bounds(horizon, barriers=self._seen.tolist())
        self._shortcuts: dict[int, list[_Shortcut]] = {}

    def map_for(self, starts: Sequence[int]) -> Generator[float, None, ContractedMap]:
        """The map for robots at `starts`; the whole map if that is no larger. Yields efforts."""
        graph = self._graph
        if len(self._exits) ** 2 > len(graph.tail):
            return ContractedMap(graph, graph, np.arange(graph.size), lambda edge: [edge])
        shortcuts = [
            _Shortcut(int(graph.tail[e]), int(graph.head[e]), 1, graph.cost[e], [e].copy)
            for e in np.flatnonzero(self._direct).tolist()
        ]
        for source in dict.fromkeys([*self._exits, *starts]):
            if source not in self._shortcuts:
                yield len(graph.tail) * (1e-7 if len(graph.tail) > LARGE else 6e-7)
                self._shortcuts[source] = self._from(source)
            shortcuts += self._shortcuts[source]
        places = np.union1d(self._seen, [AWAY, *starts])
        shortcuts.sort(key=lambda shortcut: shortcut.tail)
        table = np.array([shortcut[:4] for shortcut in shortcuts], float).reshape(-1, 4)
        tail, head = np.searchsorted(places, table[:, :2].T).astype(np.int32)
        numbers = np.arange(len(shortcuts), dtype=np.int32)
        small = Graph(len(places), tail, head, table[:, 2], table[:, 3], numbers)
        return ContractedMap(graph, small, places, lambda shortcut: shortcuts[shortcut].path())

    def _from(self, source: int) -> list[_Shortcut]:
        hidden = self._hidden
        exits = range(hidden.first[source], hidden.first[source + 1])
        if not exits:
            return []
        shortcuts = [
            _Shortcut(source, head, x.time, x.cost, cache(partial(self._path, source, head, rank)))
            for head, found in self._routes(source).items()
            for rank, x in enumerate(found)
        ]
        if source in self._seen:
            edge = min(exits, key=hidden.cost.__getitem__)
            path = [int(self._positions[edge])]
            shortcuts.append(_Shortcut(source, AWAY, 1, hidden.cost[edge], path.copy))
        return shortcuts

    def _routes(self, source: int) -> dict[int, list[Route]]:
        return routes(self._hidden, source, self._bounds.barriers, self._bounds)

    def _path(self, source: int, head: int, rank: int) -> list[int]:
        """A shortcut's edges. They are found again, as keeping each search takes much room."""
        with overtime(inf):
            return [int(self._positions[edge]) for edge in self._routes(source)[head][rank].path()]
