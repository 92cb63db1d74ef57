"""The team's routes as a reservation table, with their occupancy constraints and collisions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from twtlc.engines.collisions.areas import Areas
from twtlc.graphs.graph import Indices, Mask
from twtlc.graphs.steps import Floor
from twtlc.ir.routes import Robot
from twtlc.plans.occupancy import Occupancy


class Conflicts(NamedTuple):
    """A row for each robot on a spot that is too full: in arc `step` of its route, or at its end.

    The rows of one collision are together, and share a `number`.
    """

    robot: NDArray[np.intp]
    step: NDArray[np.intp]
    spot: NDArray[np.intp]
    number: NDArray[np.intp]


class Traffic:
    """A route of `length` arcs for each robot that is not lost. Robots are numbered by row.

    A *spot* is a place; or `nowhere`, which is any stopping point; or `nowhere` plus a lane; or
    `outside` plus an area.
    """

    def __init__(
        self,
        floor: Floor,
        areas: Areas,
        robots: Sequence[Robot],
        constraints: Sequence[Occupancy],
        length: int,
    ) -> None:
        self.fleet, self.constraints, self.length = floor.fleet, constraints, length
        self.members, self.nowhere = list(self.fleet.starts), self.fleet.size
        self.graphs = [floor.steps(member) for member in self.members]
        self.areas, self.outside = areas, self.nowhere + 1 + floor.lanes
        self.room = np.concatenate(
            [self.fleet.capacity, [np.inf], np.ones(floor.lanes), areas.room]
        )
        """How many robots fit on each spot."""
        self.arcs = np.zeros((len(self.members), length), np.int32)
        self.places = np.full_like(self.arcs, self.nowhere)
        """The spot at the end of each arc."""
        self.lanes = np.zeros_like(self.arcs)
        self.claims = [np.zeros(0, np.int64) for _ in self.members]
        """When each robot takes up which areas, as area * `length` + step."""
        self._trails = [
            [area * length + n for area, steps in areas.trail(m) for n in range(min(steps, length))]
            for m in (self.members if areas else ())
        ]
        self.costs = np.zeros(len(self.members))
        self._actions = [robot.actions for robot in robots]
        self._tabulate()
        for row, member in enumerate(self.members):
            self.put(row, self.graphs[row].route(member, robots[member], length))

    def _tabulate(self) -> None:
        """Write each constraint as one *check* for each of its steps."""
        constraints, team = self.constraints, self.fleet.robots
        sets = {x: n for n, x in enumerate(dict.fromkeys(each.places for each in constraints))}
        read = np.unique(np.array([place for places in sets for place in places], int))
        self._slot = np.full(self.nowhere + 1, len(read))
        self._slot[read] = np.arange(len(read))
        self._sets = np.zeros((len(sets), len(read) + 1), bool)
        for places, number in sets.items():
            self._sets[number, self._slot[list(places)]] = True
        spans = [np.arange(each.first - 1, each.last) for each in constraints]
        self._constraint = np.repeat(np.arange(len(constraints)), [len(span) for span in spans])
        self._step = np.concatenate([np.zeros(0, int), *spans])
        self._set = np.array([sets[each.places] for each in constraints], int)[self._constraint]
        self._least = np.array([each.least for each in constraints])[self._constraint]
        self._most = np.array([each.most for each in constraints])[self._constraint]
        self._count = np.zeros(len(self._step), int)
        traits = [each.trait for each in constraints]
        self.concerns = np.array([[*map(team[m].has, traits)] for m in self.members], bool)
        """Whether each constraint counts each robot."""

    def _counted(self, row: int) -> Mask:
        inside = self._sets[self._set, self._slot[self.places[row, self._step]]]
        return np.asarray(inside & self.concerns[row, self._constraint])

    def put(self, row: int, route: Indices) -> None:
        """Give a robot another route."""
        graph = self.graphs[row]
        self._count -= self._counted(row)
        self.arcs[row], self.lanes[row] = route, graph.lane[route]
        self.places[row] = np.minimum(graph.head[route], self.nowhere)
        self.costs[row] = graph.cost[route].sum()
        self._count += self._counted(row)
        if self.areas:
            later = np.arange(min(self.areas.linger + 1, self.length))[:, None, None]
            steps = np.minimum(np.arange(self.length) + later, self.length - 1)
            keys = self.areas.of(graph)[:, route].astype(np.int64) * self.length + steps
            keys = np.union1d(keys, np.array(self._trails[row], np.int64))
            self.claims[row] = keys[keys >= self.length]

    def serves(self, row: int) -> list[int]:
        """The constraints that ask for robots where this one stands."""
        return list(np.unique(self._constraint[self._counted(row) & (self._least > 0)]).tolist())

    def barred(self, row: int, places: Indices) -> Mask:
        """At which steps a robot would break a constraint on each of `places`, given the others."""
        others, concerned = self._count - self._counted(row), self.concerns[row, self._constraint]
        barred = np.zeros((self.length, len(places)), bool)
        for wanted, checks in (True, others < self._least), (False, others >= self._most):
            sets, steps = self._set[checks & concerned], self._step[checks & concerned]
            for number in set(sets.tolist()):
                barred[steps[sets == number]] |= self._sets[number, self._slot[places]] != wanted
        return barred

    def conflicts(self) -> Conflicts:
        """Every collision."""
        spots = np.hstack([self.places, self.lanes + self.nowhere])
        robot, column = np.nonzero(self.room[spots] < len(self.members))
        keys = spots[robot, column].astype(np.int64) * self.length + column % self.length
        if self.areas:
            rows = np.repeat(np.arange(len(self.members)), [len(each) for each in self.claims])
            robot = np.append(robot, rows)
            keys = np.append(keys, np.concatenate(self.claims) + self.outside * self.length)
        order = keys.argsort(kind="stable")
        number = np.diff(keys[order], prepend=-1).astype(bool).cumsum()
        spot, step = np.divmod(keys[order], self.length)
        full = np.bincount(number)[number] > self.room[spot]
        return Conflicts(robot[order][full], step[full], spot[full], number[full])

    def robots(self) -> list[Robot]:
        """The whole team's routes, with the actions that they had."""
        robots = list(self.fleet.done)
        for member, graph, route in zip(self.members, self.graphs, self.arcs, strict=True):
            robot = graph.robot(member, route, self.fleet.now + self.length)
            robots[member] = replace(robot, actions=self._actions[member])
        return robots
