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

from twtlc.engines.collisions.agents import Agent, Distances
from twtlc.engines.collisions.cover import covered, packed
from twtlc.engines.collisions.events import Event, Events, direct_routes
from twtlc.engines.collisions.joint import JointSearch, Outcome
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
        self._distances: Distances = {}
        costs = [cost for each in repairs.floor.graphs for cost in np.unique(each.cost).tolist()]
        self.unit = float(unit(costs)) if len(costs) < 1000 else 0.0
        """Every route costs a multiple of this."""

    def agent(self, member: int, numbers: tuple[int, ...]) -> Generator[float, None, Agent]:
        """A robot with some of the events. Its least cost is then in `found`."""
        if (member, numbers) not in self._agents:
            graph, own = self.repairs.floor.steps(member), {n: self._events[n] for n in numbers}
            # Only the robots that may get a job go to the same places again and again.
            known = self._distances if any(x.job is not None for x in own.values()) else {}
            before = len(known)
            self._agents[member, numbers] = agent = Agent(graph, member, own, known)
            self.found[agent,] = Outcome(agent.cost, None)
            yield 2e-7 * len(graph.tail) * (len(known) - before) + 5e-5 * len(agent.stages)
            # Otherwise its cheapest route is its fastest, and the deadline costs it nothing.
            if not agent.acts and len(agent.events) > (graph.graph.rate is not None):
                yield from self.alone(agent)
        return self._agents[member, numbers]

    def alone(self, agent: Agent) -> Turns:
        """Find what a robot pays to be in time."""
        return self.search((agent,), inf, 2 * Collisions.current().joint_moves)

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
        self._incumbent = searches.repairs.incumbent
        self._excess: dict[frozenset[int], float] = {}
        self.bound = self._base = self._apart()
        self.turns = self._turns(events)

    def _apart(self) -> float:
        """What the team pays if no robot is in another's way."""
        fleet, network, agents = self._incumbent.fleet, self._incumbent.network, self._agents
        cost = fleet.paid + sum(self._searches.found[agent,].bound for agent in agents)
        if cost == inf or not fleet.clock_cost:
            return cost
        ends = (fleet.now + float(x.remaining[0, x.start]) for x in agents if x.events)
        return cost + times(fleet.clock_cost, max([*ends, network.range(network.finish)[0]]))

    def _turns(self, events: dict[int, Event]) -> Turns:
        """Bound the groups that have been most in each other's way, with ever more work."""
        limits, searches, count = self._limits, self._searches, len(self._agents)
        fleet = self._incumbent.fleet
        for agent in (each for each in self._agents if each.acts):
            yield from searches.alone(agent)
            self.bound = self._base = self._apart()
            yield 0.0  # Another assignment may now be the cheapest.
        if all(event.job is None for event in events.values()):
            yield min(0.03 * count, 3.0)  # The repairs go first, to show who is in whose way.
        self._offer(routes := direct_routes(fleet, events), [])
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
                if fleet.clock_cost and fleet.features:
                    yield from self._against_the_clock(group, routes, limits.joint_moves * 3**round)

    def _against_the_clock(self, group: tuple[Agent, ...], routes: list[Robot], most: int) -> Turns:
        """Count a group's waits too, as for a lift. Groups share the clock, so do not add up."""
        incumbent, searches, fleet = self._incumbent, self._searches, self._incumbent.fleet
        rest = fleet.paid + times(fleet.clock_cost, fleet.now)
        rest += sum(searches.found[agent,].bound for agent in self._agents if agent not in group)
        if (joint := JointSearch(group, searches.repairs.areas, fleet.clock_cost)).fits:
            enough = (incumbent.cost - rest) * (1 - 1e-13)
            found = yield from joint.solve(self.bound - rest, enough, most)
            self.bound = max(self.bound, rest + found.bound)
            self._offer(routes, [], (group, found))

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

    def _offer(
        self, routes: list[Robot], groups: list[_Rows], *more: tuple[tuple[Agent, ...], Outcome]
    ) -> None:
        """Offer some routes, with what the searches found for each robot and for some groups."""
        robots = list(routes)
        agents = [*zip(self._agents), *(tuple(self._agents[n] for n in rows) for rows in groups)]
        for group, found in [*((each, self._searches.found[each]) for each in agents), *more]:
            if found.routes is not None:
                for agent, route in zip(group, found.routes, strict=True):
                    robots[agent.member] = agent.robot(route, found.steps)
        self._incumbent.offer(robots)
