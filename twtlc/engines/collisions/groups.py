"""A bound that counts collisions, for robots whose events are known.

A plan's routes are also routes for each group of its robots on an otherwise empty map. So each
group pays at least its least cost there. Its *gain* is what that is beyond its robots' own.
"""

from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import inf

import numpy as np

from twtlc.engines.collisions.cover import covered, packed
from twtlc.engines.collisions.events import Event
from twtlc.engines.collisions.joint import Group, Outcome, Solo
from twtlc.engines.collisions.repair import Repairs
from twtlc.engines.turns import Turns
from twtlc.ir.base import times, unit
from twtlc.ir.routes import Robot

_LARGEST = 5
_ROUNDS = 5
_FEW = 12
"""Of so many robots, any two may be worth a search; of more, only those that have collided."""


class Searches:
    """The searches that have been made, as other shares of the jobs need many of them again."""

    def __init__(self, repairs: Repairs, events: Sequence[Event]) -> None:
        self.repairs, self.events = repairs, events
        self.found: dict[tuple[Solo, ...], Outcome] = {}
        self._solos: dict[tuple[int, frozenset[int]], Solo] = {}
        self._tried: dict[tuple[Solo, ...], int] = {}
        fleet = repairs.incumbent.fleet
        graphs = {id(graph): graph for graph in map(fleet.graph, fleet.starts)}.values()
        costs = [cost for graph in graphs for cost in np.unique(graph.cost).tolist()]
        self.unit = float(unit(costs) if len(costs) < 1000 else Fraction(0))

    def solo(self, member: int, jobs: frozenset[int]) -> Generator[float, None, Solo]:
        """A robot with some of the jobs that any one robot may do. Its least cost is in `found`."""
        if (member, jobs) not in self._solos:
            graph = self.repairs.floor.steps(member)
            self._solos[member, jobs] = solo = Solo(graph, member, self.events, jobs)
            self.found[solo,] = Outcome(solo.cost, None)
            yield 2e-7 * len(graph.tail) * (len(solo.stages) + len(solo.own))
            # Otherwise its cheapest route is its fastest, and the deadline costs it nothing.
            if len(solo.own) > (graph.graph.rate is not None):
                yield from self.search((solo,), inf, 1_000_000)
        return self._solos[member, jobs]

    def search(self, solos: tuple[Solo, ...], enough: float, most: int) -> Turns:
        """Raise a group's bound in `found`, if `most` moves are more than it has had."""
        known = self.found.setdefault(
            solos, Outcome(sum(self.found[x,].bound for x in solos), None)
        )
        group = Group(solos, self.events)
        if known.routes is None and self._tried.get(solos, 0) < most and group.fits:
            self.found[solos] = yield from group.solve(known.bound, enough, most)
            self._tried[solos] = most if self.found[solos].bound < enough else 0


class Groups:
    """The whole team, with each robot's events. Robots are numbered by their order in the fleet."""

    def __init__(self, searches: Searches, solos: list[Solo]) -> None:
        self._searches, self._solos = searches, solos
        self._incumbent, self._fleet = searches.repairs.incumbent, searches.repairs.incumbent.fleet
        self._own = [searches.found[solo,].bound for solo in solos]
        self._gains: dict[frozenset[int], float] = {}
        self.bound = self._base = self._fleet.paid + sum(self._own)
        """No plan in which the robots have these events costs less."""
        if self.bound < inf:
            mission = self._fleet.mission
            soonest = max((self._fleet.now + x.soonest for x in solos if x.own), default=0)
            finish = max(soonest, mission.shortest(mission.formula))
            self.bound = self._base = self._base + times(mission.clock_cost, finish)

    def turns(self, routes: list[Robot] | None) -> Turns:
        """Bound the groups that have been most in each other's way, with ever more work. Offer
        simple `routes`, with the routes of those groups in their place.
        """
        self._offer(routes, [])
        for round in range(_ROUNDS):
            tried: set[tuple[int, ...]] = set()
            for _ in range((2 + len(self._solos)) * (4 + round)):
                suspects = self._suspects(min(2 + round, _LARGEST))
                if (rows := next((g for g in suspects if g not in tried), None)) is None:
                    break
                tried.add(rows)
                least, group = sum(self._own[row] for row in rows), self._group(rows)
                enough = (least + self._hope(rows, self._excess())) * (1 - 1e-13)
                yield 1e-3
                yield from self._searches.search(group, enough, 500_000 * 3**round)
                if (gain := self._searches.found[group].bound - least) > self._inside(rows) + 1e-9:
                    self._gains[frozenset(rows)] = gain
                    gains = list(self._gains.items())
                    self.bound = max(self.bound, self._base + covered(gains, self._searches.unit))
                    self._offer(routes, [tuple(sorted(each)) for each, _ in packed(gains)])
                elif len(self._solos) <= _LARGEST:
                    self._offer(routes, [rows])

    def _group(self, rows: tuple[int, ...]) -> tuple[Solo, ...]:
        return tuple(self._solos[row] for row in rows)

    def _excess(self) -> list[float]:
        """What each robot pays in the best plan beyond its own least cost, if that plan is sure to
        give it the same events.
        """
        best, done = self._incumbent.best, self._fleet.done
        if best is None or any(event.job is not None for event in self._searches.events):
            return [inf] * len(self._solos)
        moves = (best.robots[x.member].moves[len(done[x.member].moves) :] for x in self._solos)
        paid = (sum(move.cost or 0.0 for move in each) for each in moves)
        return [cost - own for cost, own in zip(paid, self._own, strict=True)]

    def _hope(self, rows: tuple[int, ...], excess: list[float]) -> float:
        """The most that a group can gain, or needs to."""
        return min(sum(excess[row] for row in rows), self._incumbent.cost - self._base)

    def _inside(self, rows: tuple[int, ...]) -> float:
        gains = [each for each in self._gains.items() if each[0].issubset(rows)]
        return covered(gains, self._searches.unit)

    def _suspects(self, largest: int) -> Iterator[tuple[int, ...]]:
        """Groups that may gain more than is known, the smallest and most blamed first."""
        blame, excess, count = self._searches.repairs.blame, self._excess(), len(self._solos)
        pairs = list(blame) if count > _FEW else list(combinations(range(count), 2))
        level: list[tuple[int, ...]] = list(pairs)
        for size in range(2, largest + 1):
            level = [rows for rows in level if self._hope(rows, excess) > 1e-9]
            level.sort(key=lambda rows: -sum(blame[pair] ** 0.5 for pair in combinations(rows, 2)))
            for rows in level[: (count + 2) * (4 if size == 2 else 1)]:
                busy = any(self._solos[row].own for row in rows)
                if busy and self._hope(rows, excess) > self._inside(rows) + 1e-9:
                    yield rows
            grown = (
                {*g, *x} for g in level[: count + 2] for x in pairs if (x[0] in g) != (x[1] in g)
            )
            level = sorted({tuple(sorted(each)) for each in grown})

    def _offer(self, simple: list[Robot] | None, groups: list[tuple[int, ...]]) -> None:
        robots, last = list(simple or self._fleet.done), self._fleet.mission.horizon()
        for group in map(self._group, [*zip(range(len(self._solos))), *groups]):
            if (routes := self._searches.found[group].routes) is not None:
                steps = np.arange(routes.shape[1], dtype=np.int32)
                for solo, route in zip(group, routes, strict=True):
                    robots[solo.member] = solo.graph.robot(solo.member, route, steps, last)
        self._incumbent.offer(robots, last)
