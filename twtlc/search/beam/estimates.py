"""A lower bound on what it still costs to finish, from each automaton alone."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

import numpy as np

from twtlc.graphs.graph import Numbers
from twtlc.limits import tick
from twtlc.search.beam.arrays import Ints, firsts
from twtlc.search.beam.legs import Legs
from twtlc.search.beam.table import Table

_SLICE = 200_000


class Estimates:
    """The cheapest way to accept from each state and position, by dynamic programming.

    A position is a node, or a number of steps short of one. Each is a relaxation, so each gives
    a bound: the other automata are ignored, and so are the machines' states. To fit into `cells`,
    the longest legs are taken to be shorter; if even that is too much, the map is ignored.
    """

    def __init__(self, tables: Sequence[Table], legs: Legs, classes: Ints, cells: int) -> None:
        self._tables, self._legs = tables, legs
        self._states = sum(table.size for table in tables)
        nodes, room = len(classes), cells // self._states
        self._blind = nodes + len(legs.head) // 2 + np.count_nonzero(legs.time > 1) // 2 > 2 * room
        depth = np.zeros(nodes, np.intp)
        np.maximum.at(depth, legs.head, legs.time - 1)
        most = int(depth.max())
        while most > 1 and nodes + np.minimum(depth, most).sum() > room:
            most = most * 3 // 4
        self._depth = np.minimum(depth, most)
        self._chain = nodes + firsts(self._depth) - 1
        self._classes = np.append(classes, np.zeros(self._depth.sum(), np.intp))
        self.costs = np.zeros((0, 0))

    def position(self, node: Ints, left: Ints) -> Ints:
        """The column of `costs` for robots that are `left` steps short of a node."""
        if self._blind:
            return np.zeros_like(node)
        return np.where(left, self._chain[node] + np.minimum(left, self._depth[node]), node)

    def filling(self, prices: Numbers) -> Iterator[float]:
        """Fill `costs`, given the least price of each arc on each class of node. Yields efforts."""
        tables, width = self._tables, 1 if self._blind else len(self._classes)
        bases = firsts(np.array([table.size for table in tables]))
        source, target = (
            np.concatenate([getattr(t, end) + base for t, base in zip(tables, bases, strict=True)])
            for end in ("source", "target")
        )
        height = np.concatenate([table.height for table in tables])[source]
        arcs = np.flatnonzero(prices.min(axis=1) < inf)
        arcs = arcs[np.argsort(height[arcs], kind="stable")]
        source, target, height, prices = source[arcs], target[arcs], height[arcs], prices[arcs]
        work = width + (0 if self._blind else len(self._legs.head))
        yield 5e-9 * len(arcs) * work + 4e-5 * int(height.max(initial=0))
        self.costs = np.full((self._states, width), inf)
        self.costs[bases] = 0
        moved = _Moves(self._legs, self) if not self._blind else None
        begins = np.flatnonzero(np.diff(source, prepend=-1))
        counts = np.diff(begins, append=len(arcs))
        cuts = np.diff(height[begins], prepend=-1) != 0
        cuts[:: max(_SLICE // work, 1)] = True
        edges = [*np.flatnonzero(cuts).tolist(), len(begins)]
        for first, end in pairwise(edges):
            tick()
            own, count = begins[first:end], counts[first:end]
            best = self._through(target[own], prices[own])
            for rank in range(1, count.max()):
                more = np.flatnonzero(count > rank)
                other = self._through(target[own[more] + rank], prices[own[more] + rank])
                best[more] = np.minimum(best[more], other, out=other)
            self.costs[source[own]] = moved.before(best) if moved else best

    def _through(self, target: Ints, prices: Numbers) -> Numbers:
        """What is left to pay for a robot that is at each position as the arcs read their step."""
        costs, nodes = self.costs[target], len(self._depth)
        if self._blind:
            costs += prices.min(axis=1, keepdims=True)
        else:
            costs[:, :nodes] += prices[:, self._classes[:nodes]]
            costs[:, nodes:] += prices[:, :1]
        return costs


class _Moves:
    """One step of travel, backwards."""

    def __init__(self, legs: Legs, estimates: Estimates) -> None:
        self._nodes, self._cost = len(legs.counts), legs.graph.cost
        self._entered = estimates.position(legs.head, legs.time - 1)
        self._tails = np.flatnonzero(legs.counts)
        self._first = legs.first[self._tails]
        self._heads = np.unique(legs.head[legs.time > 1])
        self._nearest = estimates.position(self._heads, np.ones_like(self._heads))

    def before(self, costs: Numbers) -> Numbers:
        """The cost from each position, one step before the robot has `costs` left to pay."""
        found, nodes = np.empty_like(costs), self._nodes
        found[:, :nodes], found[:, nodes:] = costs[:, :nodes], costs[:, nodes - 1 : -1]
        found[:, self._nearest] = np.minimum(costs[:, self._nearest], costs[:, self._heads])
        if len(self._tails):
            leaving = np.minimum.reduceat(costs[:, self._entered] + self._cost, self._first, axis=1)
            found[:, self._tails] = np.minimum(leaving, costs[:, self._tails])
        return found
