"""Like robots that keep a timetable, as a flow: step by step, or with the time left out.

Each plan that keeps the timetable is a flow in either network, so the cheapest flow is a bound.
Neither needs a guard against swaps: like robots that swap could both wait, for no more. On a lane
that takes several steps they do allow a robot at each stopping point.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.flow.layers import Layer, Limits, layer, limits_of, placed
from twtlc.engines.phases import Timetable
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import Index, StepGraph, spread
from twtlc.limits import tick
from twtlc.plans.flows import decomposed
from twtlc.solvers.flows import FlowNetwork, Whole


class Solved(NamedTuple):
    """A network's cheapest flow. `cost` is infinite if there is none."""

    network: FlowNetwork
    cost: float = inf
    taken: Sequence[Index] = ()
    """The arcs that robots take from each layer to the next."""
    standing: Mapping[int, Numbers] = {}
    """The robots on each node at each event."""
    jumps: bool = False
    """Whether robots jump between the places of a sum, so that the flow is no set of routes."""


class Expansion:
    """The networks for a team and its timetable. After the last event begins, the robots stay."""

    def __init__(self, graph: StepGraph, timetable: Timetable) -> None:
        fleet = graph.fleet
        self.graph, self.timetable, self.starts = graph, timetable, list(fleet.starts.values())
        self.events = sorted({each.first for each in timetable.events})
        """The steps at which an event begins."""
        self.length, robot = max(self.events, default=0), fleet.robots[min(fleet.starts)]
        self._constraints = [
            each if robot.has(each.trait) else each._replace(places=())
            for each in (*timetable.events, *timetable.zones)
        ]
        self._limits: dict[tuple[tuple[int, ...], bool], Limits] = {}

    def placed(self, solved: Solved) -> "Expansion":
        """A restriction to the places that a flow has at its events, in which no robot jumps."""
        events = placed(self.timetable.events, solved.standing.__getitem__)
        return Expansion(self.graph, self.timetable._replace(events=events))

    def limits(self, step: int) -> Limits:
        """The limits at a step."""
        active = tuple(n for n, x in enumerate(self._constraints) if x.first <= step <= x.last)
        if (active, final := step == self.length) not in self._limits:
            asked, robots = [self._constraints[number] for number in active], len(self.starts)
            self._limits[active, final] = limits_of(self.graph.capacity, asked, robots, final=final)
        return self._limits[active, final]

    @cached_property
    def held(self) -> dict[int, int]:
        """For each of `events`, the last step of what begins there, short of the next."""
        ends = dict.fromkeys([0, *self.events], 0)
        for constraint in self.timetable.events:
            ends[constraint.first] = max(ends[constraint.first], constraint.last)
        return ends | {a: min(ends[a], b - 1) for a, b in pairwise(self.events)}

    def timeless(self) -> Solved:
        """The flow that has a layer for each event, and any time to get from one to the next."""
        graph, builder = self.graph, _Builder(self)
        nodes, arcs = np.arange(graph.size, dtype=np.int32), np.arange(graph.size, len(graph.tail))
        for before, step in pairwise([0, *self.events]):
            zones = (x for x in self._constraints if x.first <= before + 1 and step <= x.last)
            shut = graph.mask([place for each in zones if each.most == 0 for place in each.places])
            free, last = builder.network.nodes(graph.size), builder.layers[-1]
            builder.network.arcs(last.exits, free[last.nodes])
            here = builder.stand(step, nodes[self.limits(step).most > 0])
            builder.network.arcs(free[here.nodes], here.entries)
            open_arcs = arcs[~shut[graph.head[arcs]]]
            builder.move(open_arcs, free[graph.tail[open_arcs]], free[graph.head[open_arcs]])
        return builder.solve()

    def timed(self, usable: Mask) -> Solved:
        """The flow on the time-expanded map, with the nodes that are `usable` at each step."""
        graph, builder, entry = self.graph.arcs, _Builder(self), np.empty(self.graph.size, int)
        for step in range(1, self.length + 1):
            tick()
            last, nodes = builder.layers[-1], usable[step] | (self.limits(step).least > 0)
            here = builder.stand(step, np.flatnonzero(nodes).astype(np.int32))
            entry[here.nodes] = here.entries
            index, arcs = spread(graph.first, last.nodes)
            index, arcs = index[nodes[graph.head[arcs]]], arcs[nodes[graph.head[arcs]]]
            builder.move(graph.edge[arcs], last.exits[index], entry[graph.head[arcs]])
        return builder.solve()

    def routes(self, solved: Solved) -> Indices:
        """Each robot's arcs in a flow on the time-expanded map."""
        tail, head = self.graph.tail, self.graph.head
        arcs = (
            ((step, a), (step + 1, b), 1, arc)
            for step, own in enumerate(solved.taken)
            for a, b, arc in zip(tail[own].tolist(), head[own].tolist(), own.tolist(), strict=True)
        )
        return np.array(decomposed([(0, start) for start in self.starts], arcs), np.int32)

    def scheduled(self, solved: Solved) -> Iterator[Indices]:
        """For a flow without time, the routes from each event to the next. A robot moves whenever
        the flow leaves its node and there is room. The flow has no cycle, so one at its front can.
        """
        graph, nodes = self.graph, list(self.starts)
        count, head, lane = Counter(nodes), graph.head, graph.lane
        for arcs in solved.taken:
            left, columns = defaultdict[int, list[int]](list), []
            for arc in arcs.tolist():
                left[int(graph.tail[arc])].append(arc)
            while True:
                tick()
                column, busy = list(nodes), set(lane[nodes].tolist())
                movers, behind = [r for r, n in enumerate(nodes) if left[n]], defaultdict(list)
                while movers:
                    node = nodes[robot := movers.pop()]
                    for arc in left[node] if column[robot] < graph.size else ():
                        ahead = int(head[arc])
                        if count[ahead] >= graph.capacity[ahead]:
                            behind[ahead].append(robot)
                        elif lane[arc] in (0, lane[node]) or lane[arc] not in busy:
                            column[robot], nodes[robot] = arc, ahead
                            left[node].remove(arc)
                            busy.add(int(lane[arc]))
                            count[node], count[ahead] = count[node] - 1, count[ahead] + 1
                            movers += behind.pop(node, ())
                            break
                if column == nodes:
                    break
                columns.append(column)
            yield np.array(columns, np.int32).reshape(-1, len(nodes)).T


class _Builder:
    """Adds layers, and the moves from each to the next, to a circulation."""

    def __init__(self, flows: Expansion) -> None:
        self.flows, self.network = flows, FlowNetwork(len(flows.starts))
        nodes, counts = np.unique(np.array(flows.starts, np.int32), return_counts=True)
        self.source, exits = self.network.nodes(1), self.network.nodes(len(nodes))
        standing = self.network.arcs(self.source, exits, least=counts, most=counts)
        self.layers, self.steps = [Layer(nodes, exits, exits, standing)], [0]
        self.moves: list[tuple[Index, slice]] = []

    def stand(self, step: int, nodes: Indices) -> Layer:
        limits = self.flows.limits(step)
        nodes = np.union1d(nodes, np.flatnonzero(limits.least)).astype(np.int32)
        self.layers.append(layer(self.network, limits, nodes))
        self.steps.append(step)
        return self.layers[-1]

    def move(self, arcs: Index, tails: Whole, heads: Whole) -> None:
        self.moves.append((arcs, self.network.arcs(tails, heads, self.flows.graph.cost[arcs])))

    def solve(self) -> Solved:
        graph = self.flows.graph
        self.network.arcs(self.layers[-1].exits, self.source)
        edges = [where.start + np.flatnonzero(graph.sets_off[arcs]) for arcs, where in self.moves]
        if (flow := self.network.solve(np.concatenate([[], *edges]))) is None:
            return Solved(self.network)
        taken = [np.repeat(arcs, flow.amounts[where]) for arcs, where in self.moves]
        standing, whole, before = {}, True, np.bincount(self.flows.starts, minlength=graph.size)
        for step, here, arcs in zip(self.steps[1:], self.layers[1:], taken, strict=True):
            after = np.bincount(here.nodes, flow.amounts[here.standing], graph.size)
            gone = np.bincount(graph.tail[arcs], minlength=graph.size)
            come = np.bincount(graph.head[arcs], minlength=graph.size)
            whole &= bool((before - gone + come == after).all())
            if step in self.flows.held:
                standing[step] = after.astype(float)
            before = after
        return Solved(self.network, flow.bound, taken, standing, not whole)
