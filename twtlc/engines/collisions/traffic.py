"""The team's routes as arrays, with the quotas that they keep and the collisions that they have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.occupancy import Occupancy
from twtlc.graphs.graph import Indices, Mask
from twtlc.graphs.steps import Floor
from twtlc.ir.routes import Robot


class Collisions(NamedTuple):
    """A row for each robot on a spot that is too full: in arc `step` of its route, or at its end.

    The rows of one collision are together, and share a `number`.
    """

    robot: NDArray[np.intp]
    step: NDArray[np.intp]
    spot: NDArray[np.intp]
    number: NDArray[np.intp]


class Traffic:
    """A route of `length` arcs for each robot that is not lost. Robots are numbered by row.

    A *spot* is a place; or `nowhere`, which is any stopping point; or `nowhere` plus a link.
    """

    def __init__(
        self, floor: Floor, robots: Sequence[Robot], quotas: Sequence[Occupancy], length: int
    ) -> None:
        self.fleet, self.quotas, self.length = floor.fleet, quotas, length
        self.members, self.nowhere = list(self.fleet.starts), self.fleet.size
        self.graphs = [floor.steps(member) for member in self.members]
        self.room = np.concatenate([self.fleet.capacity, [np.inf], np.ones(floor.links)])
        """How many robots fit on each spot."""
        self.arcs = np.zeros((len(self.members), length), np.int32)
        self.places = np.full_like(self.arcs, self.nowhere)
        """The spot at the end of each arc."""
        self.links = np.zeros_like(self.arcs)
        self.costs = np.zeros(len(self.members))
        self._tabulate()
        for row, member in enumerate(self.members):
            self.put(row, self.graphs[row].route(member, robots[member], length))

    def _tabulate(self) -> None:
        """Write the quotas as *checks*, one for each of a quota's steps."""
        quotas, team = self.quotas, self.fleet.mission.robots
        sets = {places: n for n, places in enumerate(dict.fromkeys(q.places for q in quotas))}
        read = np.unique(np.array([place for places in sets for place in places], int))
        self._slot = np.full(self.nowhere + 1, len(read))
        self._slot[read] = np.arange(len(read))
        self._sets = np.zeros((len(sets), len(read) + 1), bool)
        for places, number in sets.items():
            self._sets[number, self._slot[list(places)]] = True
        spans = [np.arange(q.first - 1, q.last) for q in quotas]
        self._quota = np.repeat(np.arange(len(quotas)), [len(span) for span in spans])
        self._step = np.concatenate([np.zeros(0, int), *spans])
        self._set = np.array([sets[q.places] for q in quotas], int)[self._quota]
        self._least = np.array([q.least for q in quotas])[self._quota]
        self._most = np.array([q.most for q in quotas])[self._quota]
        self._count = np.zeros(len(self._step), int)
        self.concerns = np.array(
            [[team[member].has(q.trait) for q in quotas] for member in self.members], bool
        )
        """Whether each quota counts each robot."""
        kinds = zip(map(id, self.graphs), map(bytes, self.concerns), strict=True)
        squads: dict[tuple[int, bytes], int] = {}
        self.squad = [squads.setdefault(kind, len(squads)) for kind in kinds]

    def _counted(self, row: int) -> Mask:
        inside = self._sets[self._set, self._slot[self.places[row, self._step]]]
        return np.asarray(inside & self.concerns[row, self._quota])

    def put(self, row: int, route: Indices) -> None:
        """Give a robot another route."""
        graph = self.graphs[row]
        self._count -= self._counted(row)
        self.arcs[row], self.links[row] = route, graph.link[route]
        self.places[row] = np.minimum(graph.head[route], self.nowhere)
        self.costs[row] = graph.cost[route].sum()
        self._count += self._counted(row)

    def serves(self, row: int) -> list[int]:
        """The quotas that ask for robots where this one stands."""
        return list(np.unique(self._quota[self._counted(row) & (self._least > 0)]).tolist())

    def barred(self, row: int, places: Indices) -> Mask:
        """At which steps a robot would break a quota on each of `places`, given the others."""
        others, concerned = self._count - self._counted(row), self.concerns[row, self._quota]
        barred = np.zeros((self.length, len(places)), bool)
        for wanted, checks in (True, others < self._least), (False, others >= self._most):
            sets, steps = self._set[checks & concerned], self._step[checks & concerned]
            for number in set(sets.tolist()):
                barred[steps[sets == number]] |= self._sets[number, self._slot[places]] != wanted
        return barred

    def early(self, row: int, places: Indices) -> Mask:
        """Where a robot might end a part of the mission early, and so bring a deadline forward."""
        early = np.zeros((self.length, len(places)), bool)
        final = max((quota.first for quota in self.quotas), default=0)
        for number in self.serves(row):
            if (quota := self.quotas[number]).last < final:
                which = self._set[np.searchsorted(self._quota, number)]
                early[: quota.first - 1] |= self._sets[which, self._slot[places]]
        return early

    def collisions(self) -> Collisions:
        """Every collision."""
        spots = np.hstack([self.places, self.links + self.nowhere])
        robot, column = np.nonzero(self.room[spots] < len(self.members))
        keys = spots[robot, column].astype(np.int64) * self.length + column % self.length
        order = keys.argsort(kind="stable")
        number = np.diff(keys[order], prepend=-1).astype(bool).cumsum()
        spot, step = np.divmod(keys[order], self.length)
        full = np.bincount(number)[number] > self.room[spot]
        return Collisions(robot[order][full], step[full], spot[full], number[full])

    def exchange(self, a: int, b: int, step: int) -> bool:
        """Let like robots that meet in an arc, or pass each other in it, go on in each other's
        stead. That changes no count. False if they are not alike or do neither.
        """
        graph, (one, other) = self.graphs[a], self.arcs[[a, b]]
        if self.squad[a] != self.squad[b]:
            return False
        tails, heads = (ends[[one[step], other[step]]] for ends in (graph.tail, graph.head))
        if heads[0] != heads[1]:
            if (tails != heads[::-1]).any():
                return False
            one[step], other[step] = tails
        self.put(a, np.append(one[: step + 1], other[step + 1 :]))
        self.put(b, np.append(other[: step + 1], one[step + 1 :]))
        return True

    def robots(self) -> list[Robot]:
        """The whole team's routes."""
        robots, steps = list(self.fleet.done), np.arange(self.length, dtype=np.int32)
        for member, graph, route in zip(self.members, self.graphs, self.arcs, strict=True):
            robots[member] = graph.robot(member, route, steps, self.fleet.now + self.length)
        return robots
