"""Removing collisions with the events' steps fixed.

Robots first take turns in an order of priority. Then those that still collide are rerouted one at
a time, and each collision raises its spot's toll, as in PathFinder (McMurchie and Ebeling). A toll
holds at every step, so a standoff is pushed along its corridor, to where one robot can step aside.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice
from typing import TypeAlias

import numpy as np

from twtlc.engines.collisions.reroute import Router
from twtlc.engines.collisions.traffic import Collisions, Traffic
from twtlc.graphs.graph import Numbers

Blame: TypeAlias = Counter[tuple[int, int]]
"""How often each two robots have been in each other's way."""

_LOW, _HIGH = 0.2, 8.0
"""Tolls, in moves: one for which no robot makes a detour, and one for which most do."""


class Negotiation:
    """Each generator yields after each route that it has searched."""

    def __init__(self, traffic: Traffic, blame: Blame, random: np.random.Generator) -> None:
        self.traffic, self._blame, self._random = traffic, blame, random
        self.router = Router(traffic, random)
        self._own = traffic.costs.copy()
        """The least that each robot has paid, with or without collisions."""
        self._tolls = self._flat(_HIGH)
        self.free = False
        """Whether no robots collide."""

    def _flat(self, toll: float) -> Numbers:
        return np.full(len(self.traffic.room), toll * self.router.fare)

    def _reroute(self, row: int, tolls: Numbers, reach: int = 0) -> None:
        reach = reach or int(self._random.choice([2, 2, 3, 6, 16]))
        self.traffic.put(row, self.router.route(row, tolls, reach))
        self._own[row] = min(self._own[row], self.traffic.costs[row])

    def begin(self) -> Iterator[None]:
        """Route each robot that collides or strays around those before it, at no greater cost."""
        traffic, tolls = self.traffic, self._flat(_LOW)
        waiting = np.array([self.router.strays(row) for row in range(len(traffic.members))])
        waiting[traffic.collisions().robot] = True
        waiting &= traffic.costs > 0
        for row in sorted(np.flatnonzero(waiting).tolist(), key=lambda row: -traffic.costs[row]):
            traffic.put(row, self.router.route(row, tolls, 6, waiting))
            self._own[row], waiting[row] = traffic.costs[row], False
            yield
        self.free = not (count := len(traffic.collisions().robot))
        if count <= len(waiting) + 8:
            steps = self._settle(tolls, 8 + len(waiting) // 4, rise=0.0)
            yield from islice(steps, 16 + 2 * len(waiting))

    def separate(self, patience: int) -> Iterator[None]:
        """Go on until no robots collide, at any cost, or until `patience` runs out."""
        if not self.free:
            yield from self._settle(self._tolls, patience, rise=_HIGH / 2)

    def _settle(self, tolls: Numbers, patience: int, rise: float, last: int = -1) -> Iterator[None]:
        """Reroute robots that collide, until none do, or `patience` tries bring no fewer."""
        traffic, fewest, tries = self.traffic, np.inf, 0
        while len((found := traffic.collisions()).robot):
            tries = 0 if len(found.robot) < fewest else tries + 1
            fewest = min(fewest, len(found.robot))
            if tries >= patience:
                break
            pick = self._random.choice(np.flatnonzero(found.robot != last))
            last = int(found.robot[pick])
            self._note(found, int(pick))
            tolls[found.spot[found.robot == last]] += rise * self.router.fare
            self._reroute(last, tolls)
            yield
        self.free = not len(found.robot)

    def _note(self, found: Collisions, pick: int) -> None:
        """Blame the robots of one collision; and if two are alike, perhaps exchange their roles."""
        rows, row = found.robot[found.number == found.number[pick]].tolist(), int(found.robot[pick])
        self._blame.update(combinations(rows[:4], 2))
        other = rows[rows.index(row) - 1]
        if self._random.random() < 0.5 and self.traffic.exchange(row, other, int(found.step[pick])):
            self._own[[row, other]] = self.traffic.costs[[row, other]] - self.router.fare / 2

    def improve(self) -> Iterator[None]:
        """Put a robot back on a cheapest route, and have the others make way. Undo that unless it
        ends with no collision and no greater cost.
        """
        traffic, random = self.traffic, self._random
        before, cost = traffic.arcs.copy(), traffic.costs.sum()
        weights = np.sqrt(traffic.costs - self._own) + 0.1 * self.router.fare**0.5 / len(before)
        row = int(random.choice(len(before), p=weights / weights.sum()))
        tolls, paid = self._flat(_LOW * random.choice([1, 1, 4])), traffic.costs[row]
        self._reroute(row, tolls, 16)
        yield
        if traffic.costs[row] >= paid:
            self._own[row] = paid
        yield from self._settle(
            tolls, int(random.choice([6, 12, 24])), random.choice([0.2, 0.5, 1]), row
        )
        if self.free:
            for row in np.flatnonzero((traffic.arcs != before).any(axis=1)).tolist():
                if traffic.costs[row] > self._own[row]:
                    self._reroute(row, self._flat(1e6), 6)
                    yield
        if not self.free or traffic.costs.sum() > cost * (1 + 1e-12):
            for row in np.flatnonzero((traffic.arcs != before).any(axis=1)).tolist():
                traffic.put(row, before[row])
            self._own = np.minimum(self._own, traffic.costs)
        self.free = True
