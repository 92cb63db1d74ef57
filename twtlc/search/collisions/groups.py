"""Bounds that count collisions. A plan's routes are also routes for each group of its robots on
an empty map, so the least costs of groups that share no robot add up.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import combinations
from math import inf

import numpy as np

from twtlc.ir.base import times
from twtlc.ir.plan import Stats
from twtlc.ir.routes import Robot
from twtlc.search.collisions.events import Event
from twtlc.search.collisions.joint import Group, Outcome, Solo
from twtlc.search.collisions.repair import Repairs
from twtlc.search.methods import Turns

_LARGEST = 5
_ROUNDS = 5


class Groups:
    """Robots are numbered by their order in the fleet. A group's *gain* is what it pays beyond its
    robots' own least costs.
    """

    def __init__(
        self, repairs: Repairs, events: Sequence[Event], routes: list[Robot] | None
    ) -> None:
        """`routes` are simple ones, into which the routes of groups are put."""
        self._repairs, self._events, self._routes = repairs, events, routes
        self._incumbent, self._fleet = repairs.incumbent, repairs.incumbent.fleet
        self._solos: list[Solo] = []
        self._found: dict[tuple[int, ...], Outcome] = {}
        self._gains: dict[tuple[int, ...], float] = {}

    def turns(self) -> Turns:
        """Bound each robot by itself, and then the groups that have been most in each other's way,
        with ever more work.
        """
        for member in self._fleet.starts:
            solo = Solo(self._repairs.floor.steps(member), member, self._events)
            self._solos.append(solo)
            yield 2e-7 * len(solo.graph.tail) * len(solo.stages)
        self._prove()
        yield min(0.03 * len(self._solos), 3.0)  # The repairs go first, to show whom to blame.
        for round in range(_ROUNDS):
            tried: set[tuple[int, ...]] = set()
            for _ in range((8 + len(self._solos)) << min(round, 2)):
                rows = next((g for g in self._suspects(2 + round) if g not in tried), None)
                if rows is None:
                    break
                tried.add(rows)
                yield from self._bound(rows, 500_000 * 3**round)

    def _excess(self) -> list[float]:
        """What each robot pays in the best plan beyond its own least cost. No group gains more
        than its robots' excess.
        """
        if (best := self._incumbent.best) is None:
            return [inf] * len(self._solos)
        moves = (
            best.robots[s.member].moves[len(self._fleet.done[s.member].moves) :]
            for s in self._solos
        )
        paid = [sum(move.cost or 0.0 for move in each) for each in moves]
        return [cost - solo.cost for cost, solo in zip(paid, self._solos, strict=True)]

    def _suspects(self, largest: int) -> Iterator[tuple[int, ...]]:
        """Groups that may gain more than is known, the smallest and most blamed first."""
        blame, excess, count = self._repairs.blame, self._excess(), len(self._solos)
        level: list[tuple[int, ...]] = [(row,) for row in range(count)]
        for size in range(1, min(largest, _LARGEST) + 1):
            level = [
                g
                for g in level
                if sum(excess[row] for row in g) > self._inside(g) + 1e-9 or g in self._gains
            ]
            level.sort(key=lambda g: -sum(blame[pair] ** 0.5 for pair in combinations(g, 2)))
            level = level if size == 1 else level[: count + 2]
            for rows in level:
                known = self._found.get(rows)
                settled = known is not None and known.routes is not None
                hopeful = sum(excess[row] for row in rows) > self._inside(rows) + 1e-9
                if (
                    hopeful
                    and not settled
                    and (size > 1 or self._solos[rows[0]].graph.graph.rate is None)
                ):
                    yield rows
            pairs = list(blame) if count > _LARGEST else list(combinations(range(count), 2))
            grown = (
                {*g, *pair} for g in level for pair in pairs if (pair[0] in g) != (pair[1] in g)
            )
            level = sorted({tuple(sorted(each)) for each in grown})

    def _inside(self, rows: tuple[int, ...]) -> float:
        return _packed([(g, gain) for g, gain in self._gains.items() if set(g) <= set(rows)])[0]

    def _bound(self, rows: tuple[int, ...], most: int) -> Generator[float, None, None]:
        group, excess = Group([self._solos[row] for row in rows], self._events), self._excess()
        if not group.fits or not any(solo.own for solo in group.solos):
            return
        enough = group.least + sum(excess[row] for row in rows)
        self._found[rows] = outcome = yield from group.solve(enough * (1 - 1e-13), most)
        if (gain := outcome.bound - group.least) > self._inside(rows) + 1e-9:
            self._gains[rows] = gain
            self._prove()
            self._offer(_packed(list(self._gains.items()))[1])
        elif len(self._solos) <= _LARGEST or len(rows) == 1:
            self._offer([rows])

    def _prove(self) -> None:
        fleet, mission = self._fleet, self._fleet.mission
        cost = (
            fleet.paid
            + sum(solo.cost for solo in self._solos)
            + _packed(list(self._gains.items()))[0]
        )
        if cost < inf:
            soonest = max(fleet.now + solo.soonest for solo in self._solos)
            cost += times(mission.clock_cost, max(soonest, mission.shortest(mission.formula)))
        self._incumbent.prove(float(f"{cost:.14g}"), Stats(route="collisions"))

    def _offer(self, groups: list[tuple[int, ...]]) -> None:
        """Offer the simple routes with some groups' own in their place."""
        robots, last = list(self._routes or self._fleet.done), self._fleet.mission.horizon()
        for rows in [*(rows for rows in self._found if len(rows) == 1), *groups]:
            if (routes := self._found[rows].routes) is None:
                continue
            steps = np.arange(routes.shape[1], dtype=np.int32)
            for solo, route in zip((self._solos[row] for row in rows), routes, strict=True):
                robots[solo.member] = solo.graph.robot(solo.member, route, steps, last)
        self._incumbent.offer(robots, last)


def _packed(
    gains: list[tuple[tuple[int, ...], float]], choices: int = 8
) -> tuple[float, list[tuple[int, ...]]]:
    """Groups that share no robot, and their total gain: the most, as far as `choices` go."""
    if not gains:
        return 0.0, []
    rows, gain = max(gains, key=lambda each: each[1] / len(each[0]))
    apart = [each for each in gains if set(each[0]).isdisjoint(rows)]
    choice = choices > 0 and len(apart) + 1 < len(gains)
    more, others = _packed(apart, choices - choice)
    best = gain + more, [rows, *others]
    return max(best, _packed([x for x in gains if x[0] != rows], choices - 1)) if choice else best
