"""A bound on the travel cost over a range of delays, by column generation.

Take any such plan, and for each robot the nodes at which it stands. From each to the next it takes
no more time than the spans allow, and pays no less than the cheapest way that is so fast. So the
plan is a flow on those ways that meets the counts and capacities at the marks, for no more.

The bound is a Lagrangian one, and does not rest on the solver. Put any price of 0 or more on each
count and capacity. A plan keeps them all, so it costs at least what the counts ask for, less what
the capacities allow, plus each robot's cheapest path on which it earns those prices. The solver
only suggests them, and a way joins the program as a column when they make it pay.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.pinned.nodes import Nodes
from twtlc.engines.pinned.spans import Spans
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Numbers
from twtlc.solvers.flows import Whole
from twtlc.solvers.linear import Entries, Linear

_NOISE = 1e-7


class Column(NamedTuple):
    """A way of one squad. It `needs` the delay of phase `last` to be that much past `first`'s."""

    squad: int
    way: int
    tail: int
    head: int
    first: int
    last: int
    needs: int


class Relaxed(NamedTuple):
    """A bound on the moves, and the robots on each leg that is used."""

    bound: float
    flow: dict[Column, float]
    whole: bool = False
    """Whether it is whole robots that meet every count."""


class Relaxation:
    """One case's program. `most` is the most that its plans pay beside their moves."""

    def __init__(self, fleet: Fleet, team: Sequence[Nodes], most: float) -> None:
        self.team, self._lp, marks = team, Linear(), team[0].marks
        longest = max(nodes.cost.max(where=nodes.cost < inf, initial=0) for nodes in team)
        self._unit = max(longest, most / 1e3) / 100 or 1.0
        self._nodes = [self._lp.add_rows(nodes.supply.tolist()) for nodes in team]
        limits: dict[tuple[int, int | None, int], float] = {
            (m, None, n): -q.least
            for m, mark in enumerate(marks)
            for n, q in enumerate(mark.wanted)
        }
        self._counts = len(limits)
        for m, place in (pair for x in team for pair in zip(x.mark, x.place, strict=True)):
            if m and fleet.capacity[place] < len(fleet.starts):
                limits[m, place, 0] = fleet.capacity[place]
        self._shared, self._limits = self._lp.add_rows([*limits.values()]), [*limits.values()]
        rows = {key: row for row, key in enumerate(limits, self._shared)}
        self._entries = [[_entries(x, node, rows) for node in range(len(x.place))] for x in team]
        # A count may be missed at a price above any plan's, so the program is never infeasible.
        dear = (len(fleet.starts) * len(marks) * longest + most) / self._unit + 1
        misses = [[(self._shared + n, -1.0)] for n in range(self._counts)]
        self._lp.add_columns([dear] * self._counts, misses)
        self._columns: dict[Column, bool] = {}
        """Each leg that has a column, and whether the last spans allowed it."""

    @property
    def work(self) -> float:
        """The effort so far."""
        return self._lp.work

    def text(self) -> str:
        """The program as it stands, in the LP format."""
        return self._lp.text()

    def solve(self, spans: Spans, enough: float) -> Relaxed:
        """The flow is left out if the bound reaches `enough`, or if the solver fails."""
        most, dual = spans.most.tolist(), True
        for column, (leg, was) in enumerate(self._columns.items(), self._counts):
            if (allowed := leg.needs <= most[leg.first][leg.last]) != was:
                self._columns[leg] = allowed
                self._lp.allow(column, allowed=allowed)
        tables = [nodes.within(spans) for nodes in self.team]
        while found := self._lp.solve(dual=dual):
            prices, new, dual = found.prices * self._unit, list[Column](), False
            bound = -float(prices[self._shared :] @ self._limits)
            for squad, (cost, ways) in enumerate(tables):
                entries = self._entries[squad]
                prizes = np.array([-sum(prices[row] * x for row, x in own) for own in entries])
                bound += _cheapest_paths(self.team[squad], cost, prizes)
                tolls = prices[self._nodes[squad] :][: len(prizes)]
                new += self._paying(squad, cost + tolls[:, None] - tolls - prizes, ways)
            if bound >= enough:
                return Relaxed(bound, {})
            if not new:
                amounts = found.amounts
                whole = np.allclose(amounts, amounts.round()) and not amounts[: self._counts].any()
                pairs = zip(self._columns, amounts[self._counts :].tolist(), strict=True)
                return Relaxed(bound, {leg: x for leg, x in pairs if x > _NOISE}, whole)
            self._add(new)
        return Relaxed(0.0, {})

    def _paying(self, squad: int, reduced: Numbers, ways: Whole) -> list[Column]:
        """The best new leg out of each node and into each, if it would lower the cost."""
        nodes, every = self.team[squad], np.arange(len(reduced))
        tails = np.append(every, reduced.argmin(axis=0))
        heads = np.append(reduced.argmin(axis=1), every)
        pays = reduced[tails, heads] < -_NOISE * self._unit
        tails, heads = tails[pays], heads[pays]
        ends = ways[tails, heads], tails, heads
        rows = np.column_stack([*ends, nodes.phase[tails], nodes.phase[heads], nodes.needs[ends]])
        found = dict.fromkeys(Column(squad, *row) for row in rows.tolist())
        return [leg for leg in found if leg not in self._columns]

    def _add(self, new: list[Column]) -> None:
        costs, columns = [], []
        for squad, way, tail, head, *_ in new:
            costs.append(self.team[squad].cost[way, tail, head] / self._unit)
            ends = (self._nodes[squad] + tail, 1.0), (self._nodes[squad] + head, -1.0)
            columns.append([*ends, *self._entries[squad][head]])
        self._lp.add_columns(costs, columns)
        self._columns |= dict.fromkeys(new, True)


def _entries(nodes: Nodes, node: int, rows: dict[tuple[int, int | None, int], int]) -> Entries:
    """The counts that a robot at a node helps to meet, and the capacity that it takes up."""
    m, place = nodes.mark[node], nodes.place[node]
    found = [
        (rows[m, None, n], -1.0)
        for n, wanted in enumerate(nodes.marks[m].wanted)
        if place in wanted.places and nodes.squad.has(wanted.trait)
    ]
    return [*found, (rows[m, place, 0], 1.0)] if (m, place, 0) in rows else found


def _cheapest_paths(nodes: Nodes, cost: Numbers, prizes: Numbers) -> float:
    """What a squad pays if each robot takes the path that costs least, less its prizes."""
    onward = np.zeros(len(prizes))
    for layer in nodes.layers[-2::-1]:
        later = slice(layer.stop, None)
        onward[layer] = (cost[layer, later] + (onward - prizes)[later]).min(axis=1, initial=0)
    return float(onward @ nodes.supply)
