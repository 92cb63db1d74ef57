"""One robot's best route among the others: a shortest path through the time-expanded map.

It is found by dynamic programming, a step at a time, on the part of the map around the old route.
"""

from itertools import compress
from typing import NamedTuple

import numpy as np

from twtlc.engines.collisions.parameters import Collisions
from twtlc.engines.collisions.traffic import Traffic
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import Index, StepGraph, spread
from twtlc.limits import tick


class _Region(NamedTuple):
    """A part of a map. Column n of a table is for the arcs into `nodes[n]`, filled up with arcs
    of infinite cost.
    """

    nodes: Index
    arcs: Indices
    tails: Index
    """As positions in `nodes`."""
    costs: Numbers
    lanes: Indices
    """The lanes of the arcs, sorted."""
    cells: Index
    """Where each of those arcs is in a table."""


def _region(graph: StepGraph, places: Mask) -> _Region:
    """Some places, and the edges out of them but for the last step of those that lead outside."""
    inside = places[graph.origin[: graph.size]]
    arcs, nodes = np.flatnonzero(inside[graph.tail] & inside[graph.head]), np.flatnonzero(inside)
    arcs = arcs[graph.head[arcs].argsort(kind="stable")]
    column = np.searchsorted(nodes, graph.head[arcs])
    row = np.arange(len(arcs)) - np.searchsorted(column, column)
    table = np.zeros((row.max() + 1, len(nodes)), np.int32)
    tails, costs = np.zeros(table.shape, np.intp), np.full(table.shape, np.inf)
    table[row, column], costs[row, column] = arcs, graph.cost[arcs]
    tails[row, column] = np.searchsorted(nodes, graph.tail[arcs])
    order = graph.lane[arcs].argsort(kind="stable")
    cells = (row * len(nodes) + column)[order]
    return _Region(nodes, table, tails, costs, graph.lane[arcs[order]], cells)


def _intended(traffic: Traffic, row: int) -> Index | None:
    """The edges of the route that a robot was on, if this is a replanning."""
    fleet, graph, member = traffic.fleet, traffic.graphs[row].graph, traffic.members[row]
    if not fleet.past or not fleet.past.intended:
        return None
    start = fleet.starts[member]
    edges = [int(graph.first[start])] if start in fleet.under_way else []
    for move in fleet.past.intended[member].moves:
        edges += graph.between(fleet.number.get(move.source), fleet.number.get(move.target))
    return np.array(edges, np.int32)


class Router:
    """Finds routes that keep the occupancy constraints, and pay a penalty for each collision.

    Ties go to the routes that the robots were on, before a replanning; then to those that wait
    out of the way; and then to chance.
    """

    def __init__(self, traffic: Traffic, random: np.random.Generator) -> None:
        self.traffic, self._random, self._homes = traffic, random, traffic.arcs.copy()
        self._wholes: dict[StepGraph, _Region] = {}
        self._noise, self._limits = np.zeros(0), Collisions.current()
        graphs = {graph.graph for graph in traffic.graphs}
        costs = np.unique(np.concatenate([[0.0], *(graph.cost for graph in graphs)]))
        self.move_cost = float(np.mean(costs[1:])) if len(costs) > 1 else 1.0
        """What a move costs, roughly."""
        # All the ties on a route together weigh less than a difference in cost.
        finest = max(float(np.diff(costs).min(initial=self.move_cost)), 1e-7 * self.move_cost)
        self._tie = finest / 200 / traffic.length
        self._intended = [_intended(traffic, row) for row in range(len(traffic.members))]

    def strays(self, row: int) -> bool:
        """Whether a robot takes an edge that was not on its route before a replanning."""
        edges, intended = self.traffic.graphs[row].edge[self.traffic.arcs[row]], self._intended[row]
        return intended is not None and not np.isin(edges[edges >= 0], intended).all()

    def _around(self, row: int, reach: int) -> _Region:
        """The places within `reach` edges of a robot's route and its first one, or fewer edges if
        that is too much to search.
        """
        traffic, graph = self.traffic, self.traffic.graphs[row]
        per_place = len(graph.tail) * traffic.length / graph.graph.size
        if reach > 4 and per_place * graph.graph.size <= self._limits.usual_cells:
            if graph not in self._wholes:
                self._wholes[graph] = _region(graph, np.ones(graph.size, bool))
            return self._wholes[graph]
        known = np.append(traffic.arcs[row], self._homes[row])
        front = np.unique(graph.origin[np.append(known, graph.head[known])])
        if (intended := self._intended[row]) is not None:
            front = np.union1d(front, graph.graph.head[intended])
        places, count, most = graph.mask(front), len(front), self._limits.usual_cells * reach / 2
        for done in range(reach):
            if not len(front) or (done and count * per_place > most):
                break
            heads = graph.graph.head[spread(graph.graph.first, front)[1]]
            front = np.unique(heads[~places[heads]])
            places[front], count = True, count + len(front)
        return _region(graph, places)

    def reroute(
        self, row: int, penalties: Numbers, reach: int, ignored: Mask | None = None
    ) -> float:
        """Give a robot its best route among all but the `ignored` robots. Returns the effort."""
        tick()
        traffic, region = self.traffic, self._around(row, reach)
        if region.arcs.size * traffic.length > self._limits.most_cells:
            return 1e-3
        others = np.ones(len(traffic.members), bool) if ignored is None else ~ignored
        others[row] = False
        values = self._on_arcs(row, region, others, penalties)
        if traffic.areas:
            values += self._in_areas(row, region, others, penalties)
        standing = self._on_nodes(row, region, others, penalties)
        start = traffic.fleet.starts[traffic.members[row]]
        best, tails = np.where(region.nodes == start, 0, np.inf), region.tails
        for value, extra in zip(values, standing, strict=True):
            value += best[tails]
            best = np.minimum.reduce(value)
            best += extra
        node, route = int(best.argmin()), []
        for value in values[::-1]:
            which = value[:, node].argmin()
            route.append(region.arcs[which, node])
            node = tails[which, node]
        traffic.put(row, np.array(route[::-1], np.int32))
        return 1e-3 + 1e-5 * traffic.length + 1e-8 * values.size + 1e-7 * traffic.arcs.size

    def _on_arcs(self, row: int, region: _Region, others: Mask, penalties: Numbers) -> Numbers:
        """The price of each arc at each step. By chance, a robot likes to move early or late."""
        traffic, graph = self.traffic, self.traffic.graphs[row]
        moves = (region.arcs >= graph.size) * self._tie
        lean = 10 + np.linspace(-8, 8, traffic.length) * self._random.choice([-1, 0, 1])
        values: Numbers = lean[:, None, None] * moves
        values += region.costs
        if (intended := self._intended[row]) is not None:
            values += 100 * moves * ~np.isin(graph.edge[region.arcs], intended)
        present = np.zeros(len(traffic.room), bool)
        present[region.lanes] = True
        present[0] = False
        lanes = traffic.lanes[others]
        robots, steps = np.nonzero(present[lanes])
        lanes = lanes[robots, steps]
        first = np.searchsorted(region.lanes, np.stack([lanes, lanes + 1], axis=1).ravel())
        index, arcs = spread(first, 2 * np.arange(len(lanes)))
        flat = values.reshape(traffic.length, -1)
        flat[steps[index], region.cells[arcs]] += penalties[traffic.nowhere + lanes[index]]
        return values

    def _in_areas(self, row: int, region: _Region, others: Mask, penalties: Numbers) -> Numbers:
        """The penalty of each arc at each step, for areas that are full while it takes them up."""
        traffic, length = self.traffic, self.traffic.length
        claims = np.concatenate([np.zeros(0, int), *compress(traffic.claims, others)])
        keys, counts = np.unique(claims, return_counts=True)
        areas, steps = np.divmod(keys[counts >= traffic.areas.room[keys // length]], length)
        crowded = np.union1d(areas, [0])
        column = np.zeros(len(traffic.areas.room), np.intp)
        column[crowded] = np.arange(len(crowded))
        prices = np.zeros((length, len(crowded)))
        for sooner in range(min(traffic.areas.linger + 1, length)):
            prices[np.maximum(steps - sooner, 0), column[areas]] = penalties[
                traffic.outside + areas
            ]
        taken = column[traffic.areas.of(traffic.graphs[row])[:, region.arcs]]
        return np.asarray(sum(prices[:, each] for each in taken))

    def _on_nodes(self, row: int, region: _Region, others: Mask, penalties: Numbers) -> Numbers:
        """The price of being on each node after each step."""
        traffic, size = self.traffic, len(region.nodes)
        spots = np.minimum(region.nodes, traffic.nowhere)
        column = np.full(traffic.nowhere + 1, size)
        column[spots], column[traffic.nowhere] = np.arange(size), size
        cells = column[traffic.places[others]] + (size + 1) * np.arange(traffic.length)
        count = np.bincount(cells.ravel(), minlength=(size + 1) * traffic.length)
        count = count.reshape(traffic.length, -1)[:, :size]
        if len(self._noise) < 2 * count.size:
            self._noise = self._random.random(3 * count.size) * self._tie
        offset = self._random.integers(len(self._noise) - count.size)
        values: Numbers = (count >= traffic.room[spots]) * penalties[spots]
        values += self._noise[offset : offset + count.size].reshape(count.shape)
        passing = np.count_nonzero(np.diff(count, axis=0), axis=0)
        values += self._tie * 2 * passing / (passing + 2)
        values[traffic.barred(row, spots)] = np.inf
        return values
