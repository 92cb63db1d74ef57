"""One robot's events, and what they take if no other robot is in its way."""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import inf
from typing import TypeAlias

import numpy as np
from msgspec.structs import replace

from twtlc.engines.collisions.events import Event
from twtlc.engines.collisions.parameters import Collisions
from twtlc.graphs.graph import Indices, Numbers
from twtlc.graphs.steps import StepGraph
from twtlc.ir.routes import Action, Robot

Distances: TypeAlias = dict[tuple[StepGraph, bool, frozenset[tuple[int, float]]], Numbers]
"""On a graph, in time or in cost: how far each node is from some goals, each with a surcharge."""


class Agent:
    """A *stage* is a set of a robot's events that can be the ones that are done.

    Its tables come from dynamic programming over the stages, from the last one back. They leave
    out holds, lags and the opening of windows, which can only lower a bound. So other events on the
    place of an action count as done before it, and its handling time delays all that are left.
    """

    def __init__(
        self, graph: StepGraph, member: int, events: Mapping[int, Event], known: Distances
    ) -> None:
        self.graph, self.member, self.start = graph, member, graph.fleet.starts[member]
        limits, stages, self.events = Collisions.current(), [frozenset[int]()], dict[int, Event]()
        most = min(limits.most_stages, limits.widest_step // graph.size + 2)
        for number, event in events.items():
            more = [s | {number} for s in stages if event.after.keys() & self.events <= s]
            if len(stages) + len(more) <= most:  # To leave an event out only lowers a bound.
                stages, self.events[number] = stages + more, event
                stages = list(filter(self._can_carry, stages)) if event.deed else stages
        self.stages, self._known = {stage: index for index, stage in enumerate(stages)}, known
        self.acts = any(event.deed for event in self.events.values())
        self.ahead = self._table(0.0, lambda _, rest: rest, timed=False)
        """At each stage and node, the least that is left to pay: an admissible heuristic."""
        now = graph.fleet.now
        self.latest = -self._table(-inf, lambda x, rest: max(rest + x.time, now - x.closes))
        """The last step after `now` from which the events that are left can be in time."""
        self.cost = float(self.ahead[0, self.start]) if self.latest[0, self.start] >= 0 else inf

    @cached_property
    def remaining(self) -> Numbers:
        """At each stage and node, the least steps that the events which are left take."""
        return self._table(0.0, lambda event, rest: rest + event.time)

    def _can_carry(self, stage: frozenset[int]) -> bool:
        """Whether it can hold the shipments that it has picked at a stage, and has yet to drop."""
        fleet, weight = self.graph.fleet, 0.0
        for number, event in self.events.items():
            if event.deed and event.deed.action == "drop" and number not in stage:
                aboard = event.pick is None or event.pick in stage
                weight += aboard * fleet.shipments[event.deed.shipment].weight
        return weight <= fleet.robots[self.member].carries * (1 + 1e-9)

    def _table(
        self, last: float, before: Callable[[Event, float], float], *, timed: bool = True
    ) -> Numbers:
        """At each stage and node, the least over the next events of the way there, plus what
        `before` makes of the value after that event. At the end the value is `last`.
        """
        table = np.full((len(self.stages), self.graph.size), inf)
        for stage, index in reversed(self.stages.items()):
            if len(stage) == len(self.events):
                table[index] = last
            for number in self.events.keys() - stage:
                if (then := self.stages.get(stage | {number})) is not None:
                    event = self.events[number]
                    goals = {x: before(event, table[then, x]) for x in event.goals[self.member]}
                    table[index] = np.minimum(table[index], self._way(goals, timed=timed))
        return table

    def _way(self, goals: dict[int, float], *, timed: bool) -> Numbers | float:
        if (least := min(goals.values(), default=inf)) == inf:
            return inf
        goals = {goal: value - least for goal, value in goals.items()}
        if (key := (self.graph, timed, frozenset(goals.items()))) not in self._known:
            back = self.graph.arcs.backwards
            self._known[key] = back.distances(back.time if timed else back.cost, goals)
        return self._known[key] + least

    def robot(self, route: Indices, steps: Mapping[int, int]) -> Robot:
        """It takes the arcs of `route`, and stops for each action after so many `steps` of them."""
        fleet, actions = self.graph.fleet, []
        departs = fleet.free(self.member) + np.arange(len(route) + 1)
        deeds = [(steps[n], x.deed.action, n, x.deed) for n, x in self.events.items() if x.deed]
        for step, action, number, deed in sorted(deeds):
            place = fleet.name(int(self.graph.head[route[step - 1]]) if step else self.start)
            start = max(int(departs[step]), self.events[number].opens)
            end = start + self.events[number].time
            actions.append(Action(action, deed.shipment, place, start, end))
            departs[step:] += end - departs[step]
        robot = self.graph.robot(self.member, route, fleet.horizon, departs[:-1] - fleet.now)
        return replace(robot, actions=(*robot.actions, *actions))
