"""Like robots that keep a timetable, as a flow: step by step, or with the time left out.

Each plan that keeps the timetable is a flow in either network, so the cheapest flow is a bound.
Neither needs a guard against swaps: like robots that swap could both wait, for no more. On a link
that takes several steps they do allow a robot at each stopping point.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from twtlc.engines.flow.layers import Layer, Room, layer, room
from twtlc.engines.phases import Timetable
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import Index, StepGraph, spread
from twtlc.limits import tick
from twtlc.solvers.flows import Network, Whole


class Solved(NamedTuple):
    """A cheapest flow: its bound, the robots on each node at each event, and the arcs that they
    take from each layer to the next. If robots jump inside a hub, it is not `whole`.
    """

    bound: float
    standing: dict[int, Numbers]
    taken: list[Index]
    whole: bool


class Crowd:
    """Like robots at `starts`, and their timetable. After the last event begins, they stay."""

    def __init__(self, graph: StepGraph, starts: Sequence[int], timetable: Timetable) -> None:
        self.graph, self.starts, self.timetable = graph, list(starts), timetable
        self.events = sorted({quota.first for quota in timetable.events})
        """The steps at which an event begins."""
        self.length = max(self.events, default=0)
        self._quotas = [*timetable.events, *timetable.zones]
        self._rooms: dict[tuple[tuple[int, ...], bool], Room] = {}

    def room(self, step: int) -> Room:
        """The limits at a step."""
        active = tuple(n for n, q in enumerate(self._quotas) if q.first <= step <= q.last)
        if (key := (active, step == self.length)) not in self._rooms:
            quotas = [self._quotas[number] for number in active]
            self._rooms[key] = room(self.graph.capacity, quotas, len(self.starts), final=key[1])
        return self._rooms[key]

    @cached_property
    def held(self) -> dict[int, int]:
        """For each of `events`, the last step of what begins there, short of the next."""
        ends = dict.fromkeys([0, *self.events], 0)
        for quota in self.timetable.events:
            ends[quota.first] = max(ends[quota.first], quota.last)
        return ends | {a: min(ends[a], b - 1) for a, b in pairwise(self.events)}

    def timeless(self) -> Solved | None:
        """The flow that has a layer for each event, and any time to get from one to the next."""
        graph, builder = self.graph, _Builder(self)
        nodes, arcs = np.arange(graph.size, dtype=np.int32), np.arange(graph.size, len(graph.tail))
        for before, step in pairwise([0, *self.events]):
            zones = (q for q in self._quotas if q.first <= before + 1 and step <= q.last)
            shut = graph.mask([place for q in zones if q.most == 0 for place in q.places])
            free, last = builder.network.nodes(graph.size), builder.layers[-1]
            builder.network.arcs(last.exits, free[last.nodes])
            here = builder.stand(step, nodes[self.room(step).most > 0])
            builder.network.arcs(free[here.nodes], here.entries)
            open_arcs = arcs[~shut[graph.head[arcs]]]
            builder.move(open_arcs, free[graph.tail[open_arcs]], free[graph.head[open_arcs]])
        return builder.solve()

    def timed(self, usable: Mask) -> Solved | None:
        """The flow on the time-expanded map, with the nodes that are `usable` at each step."""
        graph, builder, entry = self.graph.arcs, _Builder(self), np.empty(self.graph.size, int)
        for step in range(1, self.length + 1):
            tick()
            last, nodes = builder.layers[-1], usable[step] | (self.room(step).least > 0)
            here = builder.stand(step, np.flatnonzero(nodes).astype(np.int32))
            entry[here.nodes] = here.entries
            index, arcs = spread(graph.first, last.nodes)
            index, arcs = index[nodes[graph.head[arcs]]], arcs[nodes[graph.head[arcs]]]
            builder.move(graph.edge[arcs], last.exits[index], entry[graph.head[arcs]])
        return builder.solve()

    def dealt(self, taken: list[Index]) -> Indices:
        """Each robot's route, from the arcs taken at each step."""
        nodes, routes = np.array(self.starts), np.empty((len(self.starts), len(taken)), np.int32)
        for step, arcs in enumerate(taken):
            routes[np.argsort(nodes, kind="stable"), step] = arcs
            nodes = self.graph.head[routes[:, step]]
        return routes

    def driven(self, taken: list[Index]) -> Iterator[Indices]:
        """The routes from each event to the next, on which a robot moves whenever an arc of the
        flow leaves its node and there is room. The flow has no cycle, so one at its front can.
        """
        graph, nodes = self.graph, list(self.starts)
        crowd, head, link = Counter(nodes), graph.head, graph.link
        for arcs in taken:
            left, columns = defaultdict[int, list[int]](list), []
            for arc in arcs.tolist():
                left[int(graph.tail[arc])].append(arc)
            while True:
                tick()
                column, busy = list(nodes), set(link[nodes].tolist())
                movers, behind = [r for r, n in enumerate(nodes) if left[n]], defaultdict(list)
                while movers:
                    node = nodes[robot := movers.pop()]
                    for arc in left[node] if column[robot] < graph.size else ():
                        ahead = int(head[arc])
                        if crowd[ahead] >= graph.capacity[ahead]:
                            behind[ahead].append(robot)
                        elif link[arc] in (0, link[node]) or link[arc] not in busy:
                            column[robot], nodes[robot] = arc, ahead
                            left[node].remove(arc)
                            busy.add(int(link[arc]))
                            crowd[node], crowd[ahead] = crowd[node] - 1, crowd[ahead] + 1
                            movers += behind.pop(node, ())
                            break
                if column == nodes:
                    break
                columns.append(column)
            yield np.array(columns, np.int32).reshape(-1, len(nodes)).T


class _Builder:
    def __init__(self, crowd: Crowd) -> None:
        self.crowd, self.network = crowd, Network(len(crowd.starts))
        nodes, counts = np.unique(np.array(crowd.starts, np.int32), return_counts=True)
        self.source, exits = self.network.nodes(1), self.network.nodes(len(nodes))
        standing = self.network.arcs(self.source, exits, least=counts, most=counts)
        self.layers, self.steps = [Layer(nodes, exits, exits, standing)], [0]
        self.moves: list[tuple[Index, slice]] = []

    def stand(self, step: int, nodes: Indices) -> Layer:
        limits = self.crowd.room(step)
        nodes = np.union1d(nodes, np.flatnonzero(limits.least)).astype(np.int32)
        self.layers.append(layer(self.network, limits, nodes))
        self.steps.append(step)
        return self.layers[-1]

    def move(self, arcs: Index, tails: Whole, heads: Whole) -> None:
        self.moves.append((arcs, self.network.arcs(tails, heads, self.crowd.graph.cost[arcs])))

    def solve(self) -> Solved | None:
        graph = self.crowd.graph
        self.network.arcs(self.layers[-1].exits, self.source)
        edges = [where.start + np.flatnonzero(graph.sets_off[arcs]) for arcs, where in self.moves]
        if (flow := self.network.solve(np.concatenate([[], *edges]))) is None:
            return None
        taken = [np.repeat(arcs, flow.amounts[where]) for arcs, where in self.moves]
        standing, whole, before = {}, True, np.bincount(self.crowd.starts, minlength=graph.size)
        for step, here, arcs in zip(self.steps[1:], self.layers[1:], taken, strict=True):
            after = np.bincount(here.nodes, flow.amounts[here.standing], graph.size)
            gone, come = (
                np.bincount(x[arcs], minlength=graph.size) for x in (graph.tail, graph.head)
            )
            whole &= bool((before - gone + come == after).all())
            if step in self.crowd.held:
                standing[step] = after.astype(float)
            before = after
        return Solved(flow.bound, standing, taken, whole)
