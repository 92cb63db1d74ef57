"""Removing collisions with the events' steps fixed.

Robots are first routed one after another (prioritised planning). Those that still collide are then
rerouted one at a time, and each collision raises its spot's penalty: negotiated congestion, as in
PathFinder (McMurchie and Ebeling). A penalty holds at every step, so a standoff is pushed along its
corridor, to where one robot can step aside. Large neighbourhood search then lowers the cost.
"""

from collections import Counter
from collections.abc import Callable, Generator
from itertools import combinations, islice

import numpy as np

from twtlc.engines.collisions.parameters import Collisions
from twtlc.engines.collisions.reroute import Router
from twtlc.engines.collisions.traffic import Traffic
from twtlc.engines.neighbourhoods import NeighbourhoodSearch
from twtlc.engines.turns import Turns
from twtlc.graphs.graph import Mask, Numbers


class Negotiation:
    """Changes the routes of `traffic`, and counts in `conflicts` how often two robots collide."""

    def __init__(
        self, traffic: Traffic, conflicts: Counter[tuple[int, int]], random: np.random.Generator
    ) -> None:
        self._traffic, self._conflicts, self._random = traffic, conflicts, random
        self._router, self._limits = Router(traffic, random), Collisions.current()
        self._least = traffic.costs.copy()
        """The least that each robot has paid, with or without collisions."""
        self._penalties = self._flat(self._limits.high_penalty)
        self.is_clear = False
        """Whether no robots collide."""

    def _flat(self, moves: float) -> Numbers:
        return np.full(len(self._traffic.room), moves * self._router.move_cost)

    def _reroute(
        self, row: int, penalties: Numbers, reach: int, blind: Mask | None = None
    ) -> float:
        effort = self._router.reroute(row, penalties, reach, blind)
        self._least[row] = min(self._least[row], self._traffic.costs[row])
        return effort

    def begin(self) -> Turns:
        """Route each robot that collides or strays around those before it, at no greater cost."""
        traffic, penalties = self._traffic, self._flat(self._limits.low_penalty)
        waiting = np.array([self._router.strays(row) for row in range(len(traffic.members))])
        waiting[traffic.conflicts().robot] = True
        waiting &= traffic.costs > 0
        for row in sorted(np.flatnonzero(waiting).tolist(), key=lambda row: -traffic.costs[row]):
            yield self._reroute(row, penalties, 6, waiting)
            self._least[row], waiting[row] = traffic.costs[row], False
        self.is_clear = not (count := len(traffic.conflicts().robot))
        if count <= len(waiting) + 8:
            steps = self._settle(penalties, 8 + len(waiting) // 4, rise=0.0)
            yield from islice(steps, 16 + 2 * len(waiting))

    def separate(self, patience: int) -> Turns:
        """Go on until no robots collide, at any cost, or until `patience` runs out."""
        if not self.is_clear:
            yield from self._settle(self._penalties, patience, self._limits.high_penalty / 2)

    def _settle(self, penalties: Numbers, patience: int, rise: float, last: int = -1) -> Turns:
        """Reroute robots that collide, until none do, or `patience` tries bring no fewer."""
        fewest, tries, random = np.inf, 0, self._random
        while len((found := self._traffic.conflicts()).robot):
            tries = 0 if len(found.robot) < fewest else tries + 1
            fewest = min(fewest, len(found.robot))
            if tries >= patience:
                break
            pick = random.choice(np.flatnonzero(found.robot != last))
            last, rows = int(found.robot[pick]), found.robot[found.number == found.number[pick]]
            self._conflicts.update(combinations(rows[:4].tolist(), 2))
            penalties[found.spot[found.robot == last]] += rise * self._router.move_cost
            yield self._reroute(last, penalties, int(random.choice([2, 2, 3, 6, 16])))
        self.is_clear = not len(found.robot)

    def improve(self, patience: int, enough: Callable[[], bool]) -> Generator[float, None, bool]:
        """Look for cheaper routes with no collision, and say whether there are some."""
        cost = float(self._traffic.costs.sum())
        search = NeighbourhoodSearch(cost, float)  # The routes themselves are changed in place.
        yield from search.run(
            self._make_way, patience=patience, enough=lambda: search.best < cost or enough()
        )
        return search.best < cost

    def _make_way(self, _: float, ceiling: float) -> Generator[float, None, float | None]:
        """Put a robot back on a cheapest route, and have the others make way. Undo that unless it
        ends with no collision, and at most at the `ceiling`.
        """
        traffic, random, before = self._traffic, self._random, self._traffic.arcs.copy()
        detours = np.sqrt(traffic.costs - self._least)
        weights = detours + 0.1 * self._router.move_cost**0.5 / len(before)
        row = int(random.choice(len(before), p=weights / weights.sum()))
        penalties = self._flat(self._limits.low_penalty * random.choice([1, 1, 4]))
        paid = traffic.costs[row]
        yield self._reroute(row, penalties, 16)
        if traffic.costs[row] >= paid:
            self._least[row] = paid
        patience, rise = int(random.choice([6, 12, 24])), random.choice([0.2, 0.5, 1])
        yield from self._settle(penalties, patience, rise, row)
        changed = np.flatnonzero((traffic.arcs != before).any(axis=1)).tolist()
        for row in changed:
            if self.is_clear and traffic.costs[row] > self._least[row]:
                yield self._reroute(row, self._flat(1e6), 6)
        if self.is_clear and traffic.costs.sum() <= ceiling * (1 + 1e-12):
            return float(traffic.costs.sum())
        for row in changed:
            traffic.put(row, before[row])
        self._least, self.is_clear = np.minimum(self._least, traffic.costs), True
        return None
