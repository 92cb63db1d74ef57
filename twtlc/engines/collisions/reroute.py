"""One robot's best route among the others: a shortest path through the time-expanded map."""

from typing import NamedTuple

import numpy as np

from twtlc.engines.collisions.traffic import Traffic
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import Index, StepGraph, spread
from twtlc.limits import tick

MOST_CELLS = 30_000_000
"""Steps times arcs, of which one search holds a number each."""
_USUAL_CELLS = 600_000


class _Region(NamedTuple):
    """A part of a map. Column n of a table is for the arcs into `nodes[n]`, filled up with arcs
    of infinite cost.
    """

    nodes: Index
    arcs: Indices
    tails: Index
    """As positions in `nodes`."""
    costs: Numbers
    links: Indices
    """The links of the arcs, sorted."""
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
    order = graph.link[arcs].argsort(kind="stable")
    return _Region(
        nodes, table, tails, costs, graph.link[arcs[order]], (row * len(nodes) + column)[order]
    )


def _intended(traffic: Traffic, row: int) -> Index | None:
    """The edges of the route that a robot was on, if this is a replanning."""
    fleet, graph = traffic.fleet, traffic.graphs[row].graph
    if not (past := fleet.mission.past) or not past.intended:
        return None
    moves, start = past.intended[traffic.members[row]].moves, fleet.starts[traffic.members[row]]
    pairs = [(fleet.number.get(m.source), fleet.number.get(m.target)) for m in moves]
    return np.array(
        [
            edge
            for tail, head in [*pairs, *([(start, None)] if start in fleet.under_way else [])]
            if tail is not None
            for edge in range(graph.first[tail], graph.first[tail + 1])
            if head == graph.head[edge] or tail in fleet.under_way
        ],
        np.int32,
    )


class Router:
    """Finds routes that keep the quotas, and pay a toll for each collision.

    Ties go to the routes that the robots were on, before a replanning; then to those that wait
    out of the way; and then to chance.
    """

    def __init__(self, traffic: Traffic, random: np.random.Generator) -> None:
        self.traffic, self._random, self._homes = traffic, random, traffic.arcs.copy()
        self._wholes: dict[int, _Region] = {}
        self._noise = np.zeros(0)
        graphs = {id(graph): graph.graph for graph in traffic.graphs}.values()
        costs = np.unique(np.concatenate([[0.0], *(graph.cost for graph in graphs)]))
        self.fare = float(np.mean(costs[1:])) if len(costs) > 1 else 1.0
        """What a move costs, roughly."""
        # All the ties on a route together weigh less than a difference in cost.
        finest = max(float(np.diff(costs).min(initial=self.fare)), 1e-7 * self.fare)
        self._tie = finest / 200 / traffic.length
        self._intended = [_intended(traffic, row) for row in range(len(traffic.members))]
        self.effort = 0.0
        """The rough seconds that it has worked."""

    def strays(self, row: int) -> bool:
        """Whether a robot takes an edge that was not on its route before a replanning."""
        edges, intended = self.traffic.graphs[row].edge[self.traffic.arcs[row]], self._intended[row]
        return intended is not None and not np.isin(edges[edges >= 0], intended).all()

    def _around(self, row: int, reach: int) -> _Region:
        """The places within `reach` edges of a robot's route and its first one, or fewer edges if
        that is too much to search.
        """
        traffic, graph = self.traffic, self.traffic.graphs[row]
        share = len(graph.tail) * traffic.length / graph.graph.size
        if reach > 4 and share * graph.graph.size <= _USUAL_CELLS:
            if id(graph) not in self._wholes:
                self._wholes[id(graph)] = _region(graph, np.ones(graph.size, bool))
            return self._wholes[id(graph)]
        known = np.append(traffic.arcs[row], self._homes[row])
        front = np.unique(graph.origin[np.append(known, graph.head[known])])
        if (intended := self._intended[row]) is not None:
            front = np.union1d(front, graph.graph.head[intended])
        places, count = graph.mask(front), len(front)
        for done in range(reach):
            if not len(front) or (done and count * share > _USUAL_CELLS * reach / 2):
                break
            heads = graph.graph.head[spread(graph.graph.first, front)[1]]
            front = np.unique(heads[~places[heads]])
            places[front], count = True, count + len(front)
        return _region(graph, places)

    def route(self, row: int, tolls: Numbers, reach: int, ignored: Mask | None = None) -> Indices:
        """A robot's best route, given each spot's toll. It does not mind `ignored` robots."""
        tick()
        traffic, region = self.traffic, self._around(row, reach)
        if region.arcs.size * traffic.length > MOST_CELLS:
            return np.array(traffic.arcs[row])
        others = np.ones(len(traffic.members), bool) if ignored is None else ~ignored
        others[row] = False
        values = self._on_arcs(row, region, others, tolls)
        standing = self._on_nodes(row, region, others, tolls)
        start = traffic.fleet.starts[traffic.members[row]]
        best, tails, least = (
            np.where(region.nodes == start, 0, np.inf),
            region.tails,
            np.minimum.reduce,
        )
        for value, extra in zip(values, standing, strict=True):
            value += best[tails]
            best = least(value)
            best += extra
        node, route = int(best.argmin()), []
        for value in values[::-1]:
            which = value[:, node].argmin()
            route.append(region.arcs[which, node])
            node = tails[which, node]
        self.effort += 1e-3 + 1e-5 * traffic.length + 1e-8 * values.size + 1e-7 * traffic.arcs.size
        return np.array(route[::-1], np.int32)

    def _on_arcs(self, row: int, region: _Region, others: Mask, tolls: Numbers) -> Numbers:
        """The price of each arc at each step. By chance, a robot likes to move early or late."""
        traffic, graph = self.traffic, self.traffic.graphs[row]
        moves = (region.arcs >= graph.size) * self._tie
        lean = 10 + np.linspace(-8, 8, traffic.length) * self._random.choice([-1, 0, 1])
        values: Numbers = lean[:, None, None] * moves
        values += region.costs
        if (intended := self._intended[row]) is not None:
            values += 100 * moves * ~np.isin(graph.edge[region.arcs], intended)
        present = np.zeros(len(traffic.room), bool)
        present[region.links] = True
        present[0] = False
        links = traffic.links[others]
        robots, steps = np.nonzero(present[links])
        links = links[robots, steps]
        first = np.searchsorted(region.links, np.stack([links, links + 1], axis=1).ravel())
        index, arcs = spread(first, 2 * np.arange(len(links)))
        flat = values.reshape(traffic.length, -1)
        flat[steps[index], region.cells[arcs]] += tolls[traffic.nowhere + links[index]]
        return values

    def _on_nodes(self, row: int, region: _Region, others: Mask, tolls: Numbers) -> Numbers:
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
        values: Numbers = (count >= traffic.room[spots]) * tolls[spots]
        values += self._noise[offset : offset + count.size].reshape(count.shape)
        passing = np.count_nonzero(np.diff(count, axis=0), axis=0)
        values += self._tie * 2 * passing / (passing + 2)
        values[traffic.early(row, spots)] += 30 * self._tie
        values[traffic.barred(row, spots)] = np.inf
        return values
