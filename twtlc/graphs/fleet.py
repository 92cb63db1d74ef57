"""A mission's world and team as numbers and arrays, from the step at which planning begins.

That step is `now`: 0, or the step of a replanning. Up to and including it, all is known. A robot
that is then under way starts at a *stopping point*: a place of its own, with no label and one
free edge to where it is going. So a method that plans from `now` can replan as well.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from twtlc.graphs.graph import Graph, Mask, Numbers
from twtlc.graphs.travel import Travel
from twtlc.ir.base import times, total
from twtlc.ir.formula import Count, Event
from twtlc.ir.mission import Mission
from twtlc.ir.routes import Action, Move, Robot
from twtlc.ir.team import Member

_ARRIVAL = -1
"""The world's number for the edge out of a stopping point."""


class Squad(NamedTuple):
    """Robots that are interchangeable but for where they start. Lost robots are in no squad."""

    members: list[int]
    """Their positions in the team."""
    traits: frozenset[str]
    """Those of their traits that are read."""
    graph: Graph
    """The edges that are open to them, at their cost and time."""

    def has(self, trait: str | None) -> bool:
        """Whether its robots have a trait that is read. All have None."""
        return trait is None or trait in self.traits


class Hop(NamedTuple):
    """The edge at `position` in a robot's graph, taken between two steps."""

    position: int
    depart: int
    arrive: int


class Fleet:
    """Places are numbered as in the world, and the stopping points after them."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self.world, past = mission, mission.need_world(), mission.past
        self.past, self.now, self.horizon = past, past.step if past else 0, mission.horizon()
        self.robots, self.clock_cost, self.weight = (
            mission.robots,
            mission.clock_cost,
            mission.weight,
        )
        self.shipments, self.features = mission.shipments, mission.features
        self.number = {place: number for number, place in enumerate(self.world.places)}
        self.done: tuple[Robot, ...] = (
            past.robots
            if past
            else tuple(Robot(each.name, each.start, (), each.kind) for each in mission.robots)
        )
        """Each robot's route up to `now`."""
        self.paid = total(move.cost or 0.0 for robot in self.done for move in robot.moves)
        self.starts: dict[int, int] = {}
        """Where each robot that is not lost is at `now`, by its position in the team."""
        self.under_way: dict[int, Move] = {}
        """The move that each stopping point lies on."""
        for member, robot in enumerate(self.done):
            if robot.lost is None and robot.moves and robot.moves[-1].arrive > self.now:
                self.starts[member] = len(self.number) + len(self.under_way)
                self.under_way[self.starts[member]] = robot.moves[-1]
            elif robot.lost is None:
                place = robot.moves[-1].target if robot.moves else robot.start
                self.starts[member] = self.number[place]
        self.size = len(self.number) + len(self.under_way)
        self._graphs: dict[tuple[float, int, frozenset[str]], Graph] = {}
        self._travel: dict[Graph, Travel] = {}
        self._known: dict[str, Mask] = {}

    def numbers(self, places: Iterable[str]) -> list[int]:
        """The number of each place."""
        return [self.number[place] for place in places]

    def name(self, place: int) -> str:
        """A place's name; for a stopping point, one made of its edge."""
        if move := self.under_way.get(place):
            return f"{move.source}_{move.target}"
        return self.world.places[place]

    @cached_property
    def capacity(self) -> Numbers:
        """How many robots fit on each place."""
        capacity = np.full(self.size, inf)
        capacity[: len(self.number)] = self.world.capacity or inf
        capacity[self.numbers(self.world.capacities)] = list(self.world.capacities.values())
        return capacity

    @cached_property
    def read(self) -> list[int]:
        """The places that have a label which the mission reads, a shipment's end or a charger."""
        return list(
            dict.fromkeys([*self.numbers(self.world.letters(self.mission.labels)), *self.stations])
        )

    @cached_property
    def chargers(self) -> dict[int, float]:
        """The rate of each charger, if any robot has a battery."""
        rates = self.world.chargers if "batteries" in self.features else {}
        return {self.number[place]: rate for place, rate in rates.items()}

    @cached_property
    def stations(self) -> list[int]:
        """The places at which a robot can pick, drop or charge."""
        shipments = self.shipments.values() if "shipments" in self.features else ()
        ends = (place for each in shipments for place in (*each.sources, *each.targets))
        return [*self.numbers(ends), *self.chargers]

    def can_carry(self, member: int, name: str) -> bool:
        """Whether a robot may pick a shipment, if it has nothing else aboard."""
        robot, shipment = self.robots[member], self.shipments[name]
        return robot.has(shipment.only) and shipment.weight <= robot.carries

    def aboard(self, member: int) -> list[str]:
        """The shipments that a robot has once the actions that it has begun are over."""
        counts = Counter(action.shipment for action in self.done[member].actions)
        return [name for name, count in counts.items() if count == 1]

    def free(self, member: int) -> int:
        """The first step at which a robot can set off, or start an action."""
        return max([self.now, *(action.end for action in self.done[member].actions[-1:])])

    def travel(self, graph: Graph) -> Travel:
        """The best routes on a graph to the places that are read. All methods share them."""
        if graph not in self._travel:
            self._travel[graph] = Travel(graph, self.read, self.horizon - self.now)
        return self._travel[graph]

    def traits(self, propositions: Iterable[str]) -> set[str]:
        """The traits that some propositions read."""
        nodes = list(map(self.mission.proposition, propositions))
        traits = {node.trait for node in nodes if isinstance(node, Count)}
        traits |= {
            x.robot or self.shipments[x.shipment].only for x in nodes if isinstance(x, Event)
        }
        return {trait for trait in traits if trait is not None}

    def squads(self, traits: Collection[str], *, pooled: bool = False) -> list[Squad]:
        """The team, split only as far as `traits` and the robots' edges demand.

        A robot that has a load or a charge to keep track of is alone in its squad, unless like
        robots are `pooled` for a method that follows each one's route.
        """
        found: dict[object, Squad] = {}
        for member in self.starts:
            graph, own = self.graph(member), self.robots[member].traits
            read = frozenset(trait for trait in own if trait in traits)
            figures = (robot := self.robots[member]).carries, robot.battery, robot.idle
            key = id(graph), read, self._stands_alone(member) and (figures if pooled else (member,))
            found.setdefault(key, Squad([], read, graph)).members.append(member)
        return list(found.values())

    def _stands_alone(self, member: int) -> bool:
        """Flows forget identity, and so cannot hold a load, a charge, or where a robot has been."""
        if "shipments" in self.features and any(self.can_carry(member, x) for x in self.shipments):
            return True
        trails = "clearance" in self.features and self.world.clearance > 1
        return trails or self.robots[member].battery is not None

    def graph(self, member: int) -> Graph:
        """The edges that are open to a robot, at its cost and time. Like robots share one."""
        robot = self.robots[member]
        key = robot.cost, robot.time, robot.traits & self._access
        if key not in self._graphs:
            self._graphs[key] = self._graph(robot)
        return self._graphs[key]

    @cached_property
    def _reserved(self) -> dict[int, str]:
        return {n: edge.only for n, edge in enumerate(self.world.edges) if edge.only is not None}

    @cached_property
    def _access(self) -> frozenset[str]:
        return frozenset([*self._reserved.values(), *(ban.trait for ban in self.world.bans)])

    @cached_property
    def _whole(self) -> Graph:
        edges, count = self.world.edges, len(self.world.edges)
        tail, head = (
            np.fromiter(map(self.number.__getitem__, map(attrgetter(end), edges)), np.int32, count)
            for end in ("source", "target")
        )
        time, cost = (
            np.fromiter(map(attrgetter(x), edges), float, count) for x in ("time", "cost")
        )
        return Graph(self.size, tail, head, time, cost, np.arange(count, dtype=np.int32))

    def _graph(self, robot: Member) -> Graph:
        graph, past = self._whole, self.past
        if robot.cost != 1 or robot.time != 1:
            costs, which = np.unique(graph.cost, return_inverse=True)
            cost = np.array([times(each, robot.cost) for each in costs.tolist()])[which]
            time = graph.time * robot.time
            graph = Graph(self.size, graph.tail, graph.head, time, cost, graph.edge)
        shut = [(ban.place, ban.target) for ban in self.world.bans if robot.has(ban.trait)]
        if others := [n for n, trait in self._reserved.items() if not robot.has(trait)]:
            graph = graph.keeping(~np.isin(graph.edge, others))
        graph = self._without(graph, shut)
        if past is None:
            return graph
        rests = [self._rest(graph, move) for move in self.under_way.values()]
        graph = self._without(graph, [(each.place, each.target) for each in past.closed])
        heads = self.numbers(move.target for move in self.under_way.values())
        return Graph(
            self.size,
            np.append(graph.tail, np.array(list(self.under_way), np.int32)),
            np.append(graph.head, np.array(heads, np.int32)),
            np.append(graph.time, rests),
            np.append(graph.cost, np.zeros(len(rests))),
            np.append(graph.edge, np.full(len(rests), _ARRIVAL, np.int32)),
        )

    def _without(self, graph: Graph, shut: list[tuple[str, str | None]]) -> Graph:
        """Without the edges into some places, and those between some pairs."""
        shut = [(a, b) for a, b in shut if a in self.number and (b is None or b in self.number)]
        if not shut:
            return graph
        places = graph.mask(self.numbers(place for place, target in shut if target is None))
        links = [self.number[a] * self.size + self.number[b] for a, b in shut if b is not None]
        cut = np.isin(graph.tail.astype(np.int64) * self.size + graph.head, links)
        return graph.keeping(~(places[graph.head] | cut))

    def _rest(self, graph: Graph, move: Move) -> float:
        """The least time that is left of a move. Of edges with its cost, it is on the fastest."""
        same = (graph.tail == self.number[move.source]) & (graph.head == self.number[move.target])
        time = graph.time[same & (graph.cost == move.cost) & (graph.time > 1)]
        # Only the robot that stands at a stopping point can use its edge.
        return max(move.depart + time.min() - self.now, 1.0) if len(time) else 1.0

    def known(self, proposition: str) -> Mask:
        """Whether a proposition was true at each step from 0 to `now`.

        An event may yet come true at `now`, by an action that takes no time.
        """
        if proposition not in self._known and isinstance(
            node := self.mission.proposition(proposition), Event
        ):
            self._known[proposition] = true = np.zeros(self.now + 1, bool)
            for own, robot in zip(self.robots, self.done, strict=True):
                for x in robot.actions if own.has(node.robot) else ():
                    if (x.action, x.shipment) == (node.action, node.shipment):
                        true[x.end : x.end + 1] = robot.lost is None or x.end <= robot.lost
        if proposition not in self._known:
            true, robots = np.ones(self.now + 1, bool), self.robots
            losses = sorted({0, *(r.lost + 1 for r in self.done if r.lost is not None)})
            for first, end in zip(losses, [*losses[1:], self.now + 1], strict=True):
                for places, trait, least in self.mission.demands(proposition, first):
                    there = np.zeros(self.now + 1, int)
                    for place in places:
                        for member, since, until in self._stays.get(place, ()):
                            there[since : until + 1] += robots[member].has(trait)
                    true[first:end] &= there[first:end] >= least
            self._known[proposition] = true
        return self._known[proposition]

    @cached_property
    def _stays(self) -> dict[str, list[tuple[int, int, int]]]:
        stays: dict[str, list[tuple[int, int, int]]] = {}
        for member, robot in enumerate(self.done):
            for place, first, last in robot.stays(self.now):
                stays.setdefault(place, []).append((member, first, last))
        return stays

    def robot(
        self, member: int, hops: Iterable[tuple[int, int, int]] = (), actions: Iterable[Action] = ()
    ) -> Robot:
        """A robot's whole route: what it has done, and then `hops` and `actions`.

        One that is left at its stopping point arrives only after the mission's horizon.
        """
        robot = self.done[member]
        if member not in self.starts:
            return robot
        graph, moves, names = self.graph(member), list(robot.moves), self.world.places
        if self.starts[member] in self.under_way:
            rest = int(graph.time[graph.first[self.starts[member]]])
            moves[-1] = replace(moves[-1], arrive=max(self.horizon + 1, self.now + rest))
        # A memoryview gives plain numbers, far sooner than an array does.
        edge, tail, head, cost = (x.data for x in (graph.edge, graph.tail, graph.head, graph.cost))
        for position, depart, arrive in hops:
            if edge[position] == _ARRIVAL:
                moves[-1] = replace(moves[-1], arrive=arrive)
            else:
                ends = names[tail[position]], names[head[position]]
                moves.append(Move(*ends, depart, arrive, cost[position]))
        return replace(robot, moves=tuple(moves), actions=(*robot.actions, *actions))

    def hops(self, member: int, robot: Robot) -> list[Hop] | None:
        """What a route does after `now`. None if it leaves the past, or takes a closed edge."""
        if member not in self.starts:
            return []
        graph, kept, hops = self.graph(member), len(self.done[member].moves), []
        if [m.target for m in robot.moves[:kept]] != [m.target for m in self.done[member].moves]:
            return None
        if self.starts[member] in self.under_way:
            position, arrive = int(graph.first[self.starts[member]]), robot.moves[kept - 1].arrive
            hops.append(Hop(position, arrive - int(graph.time[position]), arrive))
        for move in robot.moves[kept:]:
            edges = graph.between(self.number.get(move.source), self.number.get(move.target))
            span = move.arrive - move.depart
            # On an edge of time 1 a robot cannot linger.
            if not (fit := [e for e in edges if min(span, 2) <= graph.time[e] <= span]):
                return None
            best = min(
                fit, key=lambda e: (graph.cost[e] != move.cost, graph.cost[e], graph.time[e])
            )
            hops.append(Hop(best, move.depart, move.arrive))
        return hops
