"""Runs of the product that have read the same number of steps, and pruning them by dominance."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, grouped
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.engines.beam.space import Space
from twtlc.graphs.graph import Mask, Numbers

_NODE, _MODE, _LEFT = 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9, 0x14D049BB133111EB
"""Odd multipliers that mix numbers into a hash key."""


class Runs(NamedTuple):
    """The last index picks a run. Before it, `state` has an automaton, and a robot picks a row of
    `node`, `left` and `move`.

    A robot is `left` steps short of its node, and may linger if that is 1. `parent` is the run's
    number one step earlier, and `move` the edge that the robot has set off on since.
    """

    state: Ints
    mode: Ints
    node: Ints
    left: Ints
    cost: Numbers
    revision: Numbers
    parent: Ints
    move: Ints

    def rows(self, which: Ints | Mask) -> "Runs":
        """Some of the runs."""
        which = np.flatnonzero(which) if which.dtype == bool else which
        return Runs._make([column.take(which, axis=-1) for column in self])


class Dominance:
    """A run dominates another if it can do all that the other can, as soon and at no greater cost.

    Only some pairs are compared, by random keys. A clash of keys loses nothing but speed.
    """

    def __init__(self, space: Space, width: int, *, budgeted: bool) -> None:
        self._order, self._budgeted = space.order, budgeted
        maps = [mover.map for mover in space.observations.movers]
        self._slots = min(16 * width, 2_000_000 // (len(space.starts) + 4 + 3 * len(maps))) | 1
        self._alike = [(a, b) for a, b in combinations(range(len(maps)), 2) if maps[a] is maps[b]]
        self._earlier: Runs | None = None

    def survivors(self, runs: Runs, *, steady: bool) -> Ints:
        """The rows that are not dominated.

        Once the letters are `steady`, the step no longer matters, as the states hold every clock.
        So a run is also dominated by one from an earlier step: this is what ends useless waiting.
        """
        order = self._order
        runs, where, under_way, left = self._sorted(runs), runs.mode * _MODE, 0, 0
        for node, steps in zip(runs.node, runs.left, strict=True):
            where, left = (where + node) * _NODE, (left + steps) * _LEFT
            under_way = (under_way + (steps > 0)) * _LEFT
        family = order.family[runs.state].sum(axis=0) + where + under_way
        same = order.identity[runs.state].sum(axis=0) + where + left
        rows = grouped(same, runs.cost, runs.revision)
        rows = self._thinned(runs, rows, same[rows], 1)
        if steady and self._earlier:
            rows = rows[~self._dominates(self._earlier, family[rows] % self._slots, runs, rows)]
        weakness = runs.left.sum(axis=0)[rows].astype(float)
        weakness -= order.strength[runs.state.take(rows, axis=1)].sum(axis=0)
        rows = rows[grouped(family[rows], runs.cost[rows], weakness)]
        for lag in (1, *range(1, BeamParameters.current().rivals)):
            keys = family[rows]
            if not (keys[:-lag] == keys[lag:]).any():
                break
            before, rows = len(rows), self._thinned(runs, rows, keys, lag)
            if lag > 1 and before - len(rows) <= before // 200:
                break
        if steady:
            self._remember(runs, rows[::-1], family[rows[::-1]] % self._slots)
        return rows

    def _sorted(self, runs: Runs) -> Runs:
        """The runs with like robots in the order of their positions."""
        if not self._alike:
            return runs
        positions = runs.node << 32 | runs.left
        for first, second in self._alike:
            pair = positions[first], positions[second]
            positions[first], positions[second] = np.minimum(*pair), np.maximum(*pair)
        return runs._replace(node=positions >> 32, left=positions & (1 << 32) - 1)

    def _thinned(self, runs: Runs, rows: Ints, keys: Ints, lag: int) -> Ints:
        """Without each row that the one `lag` before it dominates."""
        pairs = np.flatnonzero(keys[:-lag] == keys[lag:])
        kept = np.ones(len(rows), bool)
        kept[pairs + lag] = ~self._dominates(runs, rows[pairs], runs, rows[pairs + lag])
        return rows[kept]

    def _dominates(self, better: Runs, i: Ints, worse: Runs, j: Ints) -> Mask:
        found: Mask = (better.cost[i] <= worse.cost[j]) & (better.mode[i] == worse.mode[j])
        for robot in range(len(better.node)):
            left, other = better.left[robot][i], worse.left[robot][j]
            found &= better.node[robot][i] == worse.node[robot][j]
            found &= (left <= other) & ((left > 0) == (other > 0))
        if self._budgeted:
            found &= better.revision[i] <= worse.revision[j]
        found[found] = self._order.dominates(
            better.state.take(i[found], axis=1), worse.state.take(j[found], axis=1)
        )
        return found

    def _remember(self, runs: Runs, rows: Ints, slots: Ints) -> None:
        """Keep the cheapest run of each family, as far as there is room."""
        if self._earlier is None:
            self._earlier = Runs._make(
                np.zeros((*x.shape[:-1], self._slots), x.dtype) for x in runs
            )
            self._earlier.cost.fill(np.inf)
        for kept, column in zip(self._earlier[:6], runs, strict=False):
            kept[..., slots] = column.take(rows, axis=-1)
