"""A bound that counts collisions, for robots whose events are known.

A plan's routes are also routes for each group of its robots on an otherwise empty map. So each
group pays at least its least cost there. Its *excess* is what that is beyond its robots' own least
costs. This extends the weighted dependency graph heuristic (Li et al., 2019) from pairs to groups.
"""

from collections.abc import Generator, Iterator
from itertools import combinations
from math import inf
from typing import TypeAlias

import numpy as np

from twtlc.engines.collisions.cover import covered, packed
from twtlc.engines.collisions.events import Event, Events, direct_routes
from twtlc.engines.collisions.joint import Agent, JointSearch, Outcome
from twtlc.engines.collisions.parameters import Collisions
from twtlc.engines.collisions.repair import Repairs
from twtlc.engines.turns import Turns
from twtlc.ir.base import times, unit
from twtlc.ir.routes import Robot

_Rows: TypeAlias = tuple[int, ...]
"""A group of robots, by their order in the fleet."""


class Searches:
    """The searches that have been made, as other assignments need many of them again."""

    def __init__(self, repairs: Repairs, events: Events) -> None:
        self.repairs, self._events = repairs, events.events
        self.found: dict[tuple[Agent, ...], Outcome] = {}
        self._agents: dict[tuple[int, tuple[int, ...]], Agent] = {}
        self._tried: dict[tuple[Agent, ...], int] = {}
        costs = [cost for each in repairs.floor.graphs for cost in np.unique(each.cost).tolist()]
        self.unit = float(unit(costs)) if len(costs) < 1000 else 0.0
        """Every route costs a multiple of this."""

    def agent(self, member: int, numbers: tuple[int, ...]) -> Generator[float, None, Agent]:
        """A robot with some of the events. Its least cost is then in `found`."""
        if (member, numbers) not in self._agents:
            graph, own = self.repairs.floor.steps(member), {n: self._events[n] for n in numbers}
            self._agents[member, numbers] = agent = Agent(graph, member, own)
            self.found[agent,] = Outcome(agent.cost, None)
            yield 2e-7 * len(graph.tail) * (len(agent.stages) + len(agent.events))
            # Otherwise its cheapest route is its fastest, and the deadline costs it nothing.
            if len(agent.events) > (graph.graph.rate is not None):
                yield from self.search((agent,), inf, 2 * Collisions.current().joint_moves)
        return self._agents[member, numbers]

    def search(self, group: tuple[Agent, ...], enough: float, most: int) -> Turns:
        """Raise a group's bound in `found`, if `most` moves are more than it has had."""
        apart = Outcome(sum(self.found[agent,].bound for agent in group), None)
        known, joint = self.found.setdefault(group, apart), JointSearch(group, self.repairs.areas)
        if known.routes is None and self._tried.get(group, 0) < most and joint.fits:
            self.found[group] = yield from joint.solve(known.bound, enough, most)
            self._tried[group] = most if self.found[group].bound < enough else 0


class Groups:
    """No plan in which the team has some `events` costs less than `bound`, which `turns` raises."""

    def __init__(self, searches: Searches, agents: list[Agent], events: dict[int, Event]) -> None:
        self._searches, self._agents, self._limits = searches, agents, Collisions.current()
        self._incumbent = incumbent = searches.repairs.incumbent
        self._excess: dict[frozenset[int], float] = {}
        fleet, network = incumbent.fleet, incumbent.network
        self._base = fleet.paid + sum(searches.found[agent,].bound for agent in agents)
        if self._base < inf:
            soonest = max((fleet.now + each.soonest for each in agents if each.events), default=0)
            self._base += times(fleet.clock_cost, max(soonest, network.range(network.finish)[0]))
        self.bound, self.turns = self._base, self._turns(events)

    def _turns(self, events: dict[int, Event]) -> Turns:
        """Bound the groups that have been most in each other's way, with ever more work."""
        limits, searches, count = self._limits, self._searches, len(self._agents)
        if all(event.job is None for event in events.values()):
            yield min(0.03 * count, 3.0)  # The repairs go first, to show who is in whose way.
        self._offer(routes := direct_routes(self._incumbent.fleet, events), [])
        for round in range(limits.group_rounds):
            tried: set[_Rows] = set()
            for _ in range((2 + count) * (4 + round)):
                candidates = self._candidates(min(2 + round, limits.largest_group))
                if (rows := next((g for g in candidates if g not in tried), None)) is None:
                    break
                tried.add(rows)
                group = tuple(self._agents[row] for row in rows)
                apart = sum(searches.found[agent,].bound for agent in group)
                enough = (apart + self._incumbent.cost - self._base) * (1 - 1e-13)
                yield 1e-3
                yield from searches.search(group, enough, limits.joint_moves * 3**round)
                inside = [each for each in self._excess.items() if each[0].issubset(rows)]
                excess = searches.found[group].bound - apart
                if excess > covered(inside, searches.unit) + 1e-9:
                    self._excess[frozenset(rows)] = excess
                    known = list(self._excess.items())
                    self.bound = max(self.bound, self._base + covered(known, searches.unit))
                    self._offer(routes, [tuple(sorted(each)) for each, _ in packed(known)])
                elif count <= limits.largest_group:
                    self._offer(routes, [rows])

    def _candidates(self, largest: int) -> Iterator[_Rows]:
        """Groups to search: the smallest first, and of those the ones that have collided most."""
        conflicts, count = self._searches.repairs.conflicts, len(self._agents)
        pairs = list(
            conflicts if count > self._limits.small_team else combinations(range(count), 2)
        )
        level: list[_Rows] = list(pairs)
        for size in range(2, largest + 1):
            level.sort(key=lambda rows: -sum(conflicts[x] ** 0.5 for x in combinations(rows, 2)))
            best = level[: (count + 2) * (4 if size == 2 else 1)]
            yield from (rows for rows in best if any(self._agents[row].events for row in rows))
            grown = (
                {*g, *x} for g in level[: count + 2] for x in pairs if (x[0] in g) != (x[1] in g)
            )
            level = sorted({tuple(sorted(each)) for each in grown})

    def _offer(self, routes: list[Robot], groups: list[_Rows]) -> None:
        """Offer some routes, with what the searches found for each robot and for some groups."""
        robots, last = list(routes), self._incumbent.fleet.horizon
        for rows in [*zip(range(len(self._agents))), *groups]:
            group = tuple(self._agents[row] for row in rows)
            if (found := self._searches.found[group].routes) is not None:
                for agent, route in zip(group, found, strict=True):
                    robots[agent.member] = agent.graph.robot(agent.member, route, last)
        self._incumbent.offer(robots)
