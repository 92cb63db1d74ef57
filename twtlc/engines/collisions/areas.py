"""What a robot takes up besides a place and a lane: shared rooms, and its clearance."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

import numpy as np

from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Indices
from twtlc.graphs.steps import StepGraph


class Areas:
    """An *area* is a shared room or, with a clearance, a place that cannot hold the whole team.

    Each arc takes up some areas at the step at which it ends, and for `linger` more steps. Areas
    are numbered from 1, and 0 stands for none.
    """

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, world, team = fleet, fleet.world, len(fleet.starts)
        self.linger = max(world.clearance - 1, 0)
        singles = np.flatnonzero(fleet.capacity < team) if world.clearance else np.zeros(0, int)
        rooms = [room for room in world.rooms if room.capacity < team]
        self.room = np.concatenate([[inf], [x.capacity for x in rooms], fleet.capacity[singles]])
        """How many robots fit in each area."""
        around = defaultdict[int, list[int]](list)
        for area, room in enumerate(rooms, 1):
            for place in set(fleet.numbers(world.labels[room.label])):
                around[place].append(area)
        depth = max(map(len, around.values()), default=0) + bool(len(singles))
        self._around = np.zeros((depth, fleet.size), np.int32)
        for place, areas in around.items():
            self._around[: len(areas), place] = areas
        self._around[-1:, singles] = 1 + len(rooms) + np.arange(len(singles))
        self._taken: dict[StepGraph, Indices] = {}

    def __bool__(self) -> bool:
        return len(self.room) > 1

    def of(self, graph: StepGraph) -> Indices:
        """A column for each arc, with each area that it takes up, once.

        With a clearance, those are the areas at both ends of its edge. Without, they are those of
        the place that it reaches; or on the way, those that have both ends.
        """
        if graph not in self._taken:
            fleet, (sources, targets) = self._fleet, graph.ends()
            behind, ahead = self._around[:, sources], self._around[:, targets]
            both = behind[:, None] == ahead
            if fleet.world.clearance:
                self._taken[graph] = np.vstack([ahead, behind * ~both.any(axis=1)])
            else:
                self._taken[graph] = ahead * (both.any(axis=0) | (graph.head == targets))
        return self._taken[graph]

    def trail(self, member: int) -> Iterator[tuple[int, int]]:
        """The areas that a robot left before `now`, each with the steps for which it lingers."""
        fleet = self._fleet
        for move in fleet.done[member].moves:
            if fleet.now - self.linger < move.arrive <= fleet.now:
                for area in self._around[:, fleet.number[move.source]].tolist():
                    yield area, move.arrive + self.linger - fleet.now
