"""A lower bound on what it still costs to finish, from each automaton alone."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, prod

import numpy as np

from twtlc.graphs.graph import Numbers
from twtlc.limits import tick
from twtlc.search.beam.arrays import Ints, firsts
from twtlc.search.beam.legs import Legs, Mover
from twtlc.search.beam.table import Table

_SLICE = 200_000


class Estimates:
    """The cheapest way to accept from each state and position, by dynamic programming.

    It solves a relaxation: the other automata are ignored, and so are the machines' states. To fit
    into `cells`, the longest legs are taken to be shorter. If even that is too much, it is `blind`
    to the map.
    """

    def __init__(self, tables: Sequence[Table], movers: Sequence[Mover], cells: int) -> None:
        self._tables, self._states = tables, sum(table.size for table in tables)
        most = max([int(mover.legs.time.max(initial=1)) for mover in movers], default=1)
        while True:
            self._axes = [_Axis(mover.legs, most) for mover in movers]
            width = prod(axis.size for axis in self._axes)
            if width * self._states <= cells or most == 1:
                break
            most = most * 3 // 4
        self._work = width * (1 + sum(1 + axis.legs / axis.size for axis in self._axes))
        self.blind = width * self._states > cells or self._work * self._states > 50 * cells
        self._classes = np.zeros(1, np.intp)
        if self.blind:
            self._axes, self._work = [], 1
        for axis, mover in zip(self._axes, movers, strict=False):
            own = np.pad(mover.classes, (0, axis.size - len(mover.classes)))
            self._classes = np.add.outer(self._classes, own).ravel()
        self.costs = np.zeros((0, 0))

    def position(self, node: Ints, left: Ints) -> Ints:
        """The column of `costs` for robots that are `left` steps short of their nodes."""
        found = np.zeros(node.shape[1], np.intp)
        for robot, axis in enumerate(self._axes):
            found = found * axis.size + axis.position(node[robot], left[robot])
        return found

    def filling(self, prices: Numbers) -> Iterator[float]:
        """Fill `costs`, given the least price of each arc on each class. Yields efforts."""
        tables = self._tables
        bases = firsts(np.array([table.size for table in tables]))
        source, target = (
            np.concatenate([getattr(t, end) + base for t, base in zip(tables, bases, strict=True)])
            for end in ("source", "target")
        )
        height = np.concatenate([table.height for table in tables])[source]
        least = prices.min(axis=1, keepdims=True)
        arcs = np.flatnonzero(least < inf)
        arcs = arcs[np.argsort(height[arcs], kind="stable")]
        source, target, height = source[arcs], target[arcs], height[arcs]
        prices = (least if self.blind else prices)[arcs]
        self.costs = np.full((self._states, len(self._classes)), inf)
        self.costs[bases] = 0
        begins = np.flatnonzero(np.diff(source, prepend=-1))
        counts, effort = np.diff(begins, append=len(arcs)), 0.0
        cuts = np.diff(height[begins], prepend=-1) != 0
        cuts[:: max(int(_SLICE / self._work), 1)] = True
        for first, end in pairwise([*np.flatnonzero(cuts).tolist(), len(begins)]):
            tick()
            own, count = begins[first:end], counts[first:end]
            best = self._through(target[own], prices[own])
            for rank in range(1, count.max()):
                more = np.flatnonzero(count > rank)
                other = self._through(target[own[more] + rank], prices[own[more] + rank])
                best[more] = np.minimum(best[more], other, out=other)
            inner = best.shape[1]
            for axis in self._axes:
                inner //= axis.size
                best = axis.before(best.reshape(-1, axis.size, inner))
            self.costs[source[own]] = best.reshape(len(own), -1)
            if (effort := effort + 6e-5 + 5e-9 * len(own) * self._work) > 0.05:
                yield effort
                effort = 0.0
        yield effort

    def _through(self, target: Ints, prices: Numbers) -> Numbers:
        """What is left to pay for robots that are at each position as the arcs read their step."""
        costs = self.costs[target]
        costs += prices.take(self._classes, axis=1)
        return costs


class _Axis:
    """One robot's positions: the nodes, and then up to `most` steps short of each."""

    def __init__(self, legs: Legs, most: int) -> None:
        self._nodes, self._cost, self.legs = len(legs.counts), legs.graph.cost, len(legs.head)
        self._depth = np.zeros(self._nodes, np.intp)
        np.maximum.at(self._depth, legs.head, np.minimum(legs.time - 1, most))
        self._chain = self._nodes + firsts(self._depth) - 1
        self.size = self._nodes + int(self._depth.sum())
        self._entered = self.position(legs.head, legs.time - 1)
        self._tails, self._heads = np.flatnonzero(legs.counts), np.flatnonzero(self._depth)
        self._first, self._nearest = legs.first[self._tails], self._chain[self._heads] + 1

    def position(self, node: Ints, left: Ints) -> Ints:
        return np.where(left, self._chain[node] + np.minimum(left, self._depth[node]), node)

    def before(self, costs: Numbers) -> Numbers:
        """The cost from each position, one step before the robot has `costs` left to pay."""
        found, nodes = np.empty_like(costs), self._nodes
        found[:, :nodes], found[:, nodes:] = costs[:, :nodes], costs[:, nodes - 1 : -1]
        found[:, self._nearest] = np.minimum(costs[:, self._nearest], costs[:, self._heads])
        if self.legs:
            leaving = costs.take(self._entered, axis=1)
            leaving += self._cost[:, None]
            leaving = np.minimum.reduceat(leaving, self._first, axis=1)
            found[:, self._tails] = np.minimum(leaving, costs[:, self._tails])
        return found
