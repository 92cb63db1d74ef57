"""The travel table: every route between two places that no other beats in both time and cost.

Where the fastest is not the cheapest, they are found by Martins' label-setting algorithm.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from heapq import heappop, heappush
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from twtlc.graphs.graph import LARGE, Graph
from twtlc.limits import tick


class Route(NamedTuple):
    """A walk. A robot that leaves at t arrives at max(t + time, ready)."""

    time: int
    cost: float
    ready: int
    path: Callable[[], Sequence[int]]
    """The positions of its edges in the graph. Few routes are ever driven, so it is found late."""


@dataclass(frozen=True)
class Bounds:
    """What routes must respect."""

    horizon: float = inf
    """The last step at which one may arrive."""
    budget: float = inf
    """The most that one may cost."""
    barriers: Collection[int] = ()
    """Places at which a route may begin or end, but which it does not cross."""
    opens: Mapping[int, int] = field(default_factory=dict)
    """The first step at which each of some places may be entered."""


class Travel:
    """The best routes of at most `longest` steps between places and `targets`, found on demand."""

    def __init__(self, graph: Graph, targets: Collection[int], longest: int) -> None:
        edges = graph.tail, graph.head, graph.time, graph.cost
        self.graph = Graph(graph.size, *edges, np.arange(len(graph.tail), dtype=np.int32))
        """The graph, with each edge's position as its number."""
        self.targets, self.longest = targets, longest
        self._rows: dict[tuple[int, frozenset[int], bool], dict[int, list[Route]]] = {}

    def routes(
        self, source: int, barriers: frozenset[int] = frozenset(), *, backwards: bool = False
    ) -> dict[int, list[Route]]:
        """Those from a place that cross no `barriers`; or those to it, as paths in the reversed
        graph.
        """
        if (key := (source, barriers, backwards)) not in self._rows:
            graph = self.graph.backwards if backwards else self.graph
            bounds = Bounds(self.longest, barriers=barriers)
            self._rows[key] = routes(graph, source, self.targets, bounds)
        return self._rows[key]


class _Label(NamedTuple):
    cost: float
    ready: int
    time: int
    place: int
    position: int
    previous: "_Label | None"

    def path(self) -> list[int]:
        label, path = self, []
        while label.previous:
            path.append(label.position)
            label = label.previous
        return path[::-1]


def routes(
    graph: Graph, source: int, targets: Collection[int], bounds: Bounds, leaves: int = 0
) -> dict[int, list[Route]]:
    """The best routes to each target in reach, fastest first, for a robot that `leaves` no sooner.

    A route from `source` to itself has at least one edge.
    """
    if not bounds.opens and (graph.rate is not None or len(graph.tail) > LARGE):
        found = _from_trees(graph, source, targets, bounds, leaves)
        if found is not None:
            return found
    settled = _settle(graph, source, bounds, leaves)
    return {
        target: [Route(x.time, x.cost, x.ready, x.path) for x in settled[target]]
        for target in targets
        if target in settled
    }


def _from_trees(
    graph: Graph, source: int, targets: Collection[int], bounds: Bounds, leaves: int
) -> dict[int, list[Route]] | None:
    """One route to each target, if for each a cheapest route is also a fastest."""
    time, cost, limit = graph.time, graph.cost, bounds.horizon - leaves
    if bounds.barriers:
        blocked = graph.mask(bounds.barriers)[graph.tail]
        time, cost = np.where(blocked, inf, time), np.where(blocked, inf, cost)
    # The search begins one edge out, so that it can come back to the source.
    exits = range(graph.first[source], graph.first[source + 1])
    exits_by_time = {int(graph.head[e]): e for e in sorted(exits, key=lambda e: -graph.time[e])}
    times = graph.distances(time, {p: graph.time[e] for p, e in exits_by_time.items()}, limit)
    wanted = [target for target in targets if times[target] < inf]
    if graph.rate is not None:
        costs, taken = np.where(times < inf, times, 0) * graph.rate, exits_by_time
    else:
        dearest_first = sorted(exits, key=lambda e: (-graph.cost[e], -graph.time[e]))
        taken = {int(graph.head[e]): e for e in dearest_first}
        costs = graph.distances(cost, {p: graph.cost[e] for p, e in taken.items()})
        taken = {p: e for p, e in taken.items() if graph.cost[e] == costs[p]}
        time = np.where(costs[graph.tail] + cost <= costs[graph.head] * (1 + 1e-13), time, inf)
        fastest, times = times, graph.distances(time, {p: graph.time[e] for p, e in taken.items()})
        if (times[wanted] != fastest[wanted]).any():
            return None
    starts = {place: float(graph.time[position]) for place, position in taken.items()}

    def path(target: int) -> list[int]:
        rest = graph.path(time, times, starts, target)
        return [taken[int(graph.tail[rest[0]]) if rest else target], *rest]

    return {
        t: [Route(int(times[t]), float(costs[t]), leaves + int(times[t]), partial(path, t))]
        for t in wanted
        if costs[t] <= bounds.budget
    }


def _settle(graph: Graph, source: int, bounds: Bounds, leaves: int) -> dict[int, list[_Label]]:
    """Label-setting in order of time, so a label only has to beat those settled before it."""
    leaving, steps, fares = graph.leaving, graph.time.astype(int).tolist(), graph.cost.tolist()
    horizon, budget, opens = bounds.horizon, bounds.budget, bounds.opens
    barriers = set(bounds.barriers)
    settled: dict[int, list[_Label]] = {}
    waiting, times = {0: [_Label(0.0, leaves, 0, source, -1, None)]}, [0]
    while times:
        tick()
        for label in sorted(waiting.pop(heappop(times)), key=attrgetter("cost", "ready")):
            cost, ready, time, place, _, previous = label
            if previous is not None:
                rivals = settled.setdefault(place, [])
                if any(x.cost <= cost and x.ready <= ready for x in reversed(rivals)):
                    continue
                rivals.append(label)
                if place in barriers:
                    continue
            for head, position in leaving[place]:
                arrival, paid = ready + steps[position], cost + fares[position]
                if opens and arrival < opens.get(head, 0):
                    arrival = opens[head]
                if head in settled and (x := settled[head][-1]).cost <= paid and x.ready <= arrival:
                    continue
                if arrival <= horizon and paid <= budget:
                    if (later := time + steps[position]) not in waiting:
                        waiting[later] = []
                        heappush(times, later)
                    waiting[later].append(_Label(paid, arrival, later, head, position, label))
    return settled
