"""The letter that is observed as some robots move, while the others keep to their routes."""

from collections.abc import Generator, Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, distinct, firsts
from twtlc.engines.beam.goal import Goal
from twtlc.engines.beam.maps import AWAY, ContractedMap, Contraction, Mover, Routes
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.engines.beam.table import Letter
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph, Mask, Numbers
from twtlc.limits import require, tick


class ObservationTable(NamedTuple):
    """What is observed, depending on where the `movers` are.

    At step t, if their classes add up to c, it is `letters[seen[context[t], c]]`. The last context
    lasts for ever. Nobody moves until `now`.
    """

    movers: Sequence[Mover]
    now: int
    letters: Sequence[Letter]
    seen: Ints
    context: Ints


class Tabulator:
    """Makes observation tables, from the demands behind a goal's propositions."""

    def __init__(self, goal: Goal, fleet: Fleet) -> None:
        self._goal, self._fleet, mission = goal, fleet, goal.mission
        self._real = [n for n, name in enumerate(goal.propositions) if name not in goal.flags]
        self.names = [goal.propositions[n] for n in self._real]
        demands = [mission.demands(name) for name in self.names]
        self._first = firsts(np.array([len(each) for each in demands], np.intp))
        self.demands = [demand for each in demands for demand in each]
        self._least = np.array([demand.least for demand in self.demands], np.intp)
        self._places = [fleet.numbers(demand.places) for demand in self.demands]
        self._meets: dict[bytes, tuple[Ints, Mask]] = {}
        self._contractions: dict[tuple[Graph, bytes], Contraction] = {}
        self._maps: dict[tuple[int, ...], ContractedMap] = {}
        self._times: dict[tuple[Graph, tuple[int, ...]], Numbers] = {}

    def classes(self, member: int) -> tuple[Ints, Mask]:
        """Each place's class for a robot, and the demands that it helps on each class.

        The last entry, which `AWAY` picks, is class 0, on which it helps none.
        """
        robot = self._goal.mission.robots[member]
        able = np.array([robot.has(demand.trait) for demand in self.demands], bool)
        if (key := able.tobytes()) not in self._meets:
            helped: dict[int, list[int]] = {}
            for demand in np.flatnonzero(able).tolist():
                for place in self._places[demand]:
                    helped.setdefault(place, []).append(demand)
            classes = np.zeros(self._fleet.size + 1, np.intp)
            numbers: dict[tuple[int, ...], int] = {(): 0}
            for place, own in helped.items():
                classes[place] = numbers.setdefault(tuple(own), len(numbers))
            require("states", len(numbers) * len(able) // 20, "the map has many letters")
            meets = np.zeros((len(numbers), len(able)), bool)
            for row, each in enumerate(numbers):
                meets[row, list(each)] = True
            self._meets[key] = classes, meets
        return self._meets[key]

    def map_of(self, *members: int) -> Generator[float, None, ContractedMap]:
        """The map of some like robots, contracted. Yields efforts."""
        if members not in self._maps:
            graph, seen = self._fleet.graph(members[0]), self.classes(members[0])[0][:-1] > 0
            if (key := (graph, seen.tobytes())) not in self._contractions:
                horizon = self._goal.horizon - self._fleet.now
                self._contractions[key] = Contraction(graph, seen, horizon)
            starts = [self._fleet.starts[member] for member in members]
            self._maps[members] = yield from self._contractions[key].map_for(starts)
        return self._maps[members]

    def soonest(self, member: int) -> Numbers:
        """The first step at which a robot can help each demand."""
        fleet, found = self._fleet, np.full(len(self.demands), inf)
        graph = fleet.graph(member)
        for demand in np.flatnonzero(self.classes(member)[1].any(axis=0)).tolist():
            if (key := (graph, tuple(self._places[demand]))) not in self._times:
                times = graph.backwards.times(key[1], max(self._goal.horizon - fleet.now, 0))
                self._times[key] = times[[fleet.starts.get(n, 0) for n in range(len(fleet.done))]]
            found[demand] = fleet.now + self._times[key][member]
        return found

    def table(
        self, maps: Mapping[int, ContractedMap], others: Routes, penalties: Numbers | float = inf
    ) -> ObservationTable:
        """The table for the robots that have `maps`.

        With `penalties`, a proposition may be read with the other value, at its penalty for each
        robot that would have to come or go.
        """
        fleet, steps = self._fleet, self._goal.horizon - self._fleet.now
        helpers = others if np.min(penalties, initial=inf) < inf else {}
        soonest = {other: self.soonest(other) - fleet.now for other in helpers}
        ends = [hops[-1].arrive - fleet.now for hops in others.values() if hops]
        ends += [int(times[times < inf].max(initial=0)) for times in soonest.values()]
        length = max(min(max(ends, default=0), steps), 1)
        present, able = np.zeros((2, length, len(self.demands)), np.intp)
        for other, hops in others.items():
            tick()
            classes, meets = self.classes(other)
            present += meets[classes[_whereabouts(fleet, other, hops, length)]]
        for times in soonest.values():
            able += times <= np.arange(1, length + 1)[:, None]
        movers, helped = [], np.zeros((1, len(self.demands)), np.intp)
        for member, own in maps.items():
            (classes, meets), start = self.classes(member), own.node(fleet.starts[member])
            movers.append(Mover(member, own, start, classes[own.places] * len(helped)))
            size = len(meets) * len(helped)
            require("states", size * max(len(self.demands), 20) // 20, "the map has many letters")
            helped = (meets[:, None] + helped).reshape(size, len(self.demands))
        return self._table(movers, helped, present, able, penalties)

    def _table(
        self,
        movers: list[Mover],
        meets: Ints,
        present: Ints,
        able: Ints,
        penalties: Numbers | float,
    ) -> ObservationTable:
        """`present` and `able` count the others for each step after `now` and each demand."""
        now, least, dearer = self._fleet.now, self._least, BeamParameters.current().out_of_reach
        counts = np.stack([np.minimum(present, least + 1), np.minimum(able, least)], axis=1)
        counts, future = distinct(counts)
        there = counts[:, None, 0] + meets
        missing = np.maximum(least - there, 0)
        coming = missing * np.where(counts[:, None, 1] + meets >= least, 1.0, dearer)
        going = (there - least + 1) * np.where(meets < least, 1.0, dearer)
        known = np.array([self._fleet.known(name) for name in self.names], bool)
        history, past = distinct(known.T.reshape(now + 1, len(self.names)))
        values = np.full(
            (len(counts) + len(history), len(meets), len(self._goal.propositions)), -inf
        )
        if self.names:
            short = np.add.reduceat(coming, self._first, axis=2)
            spare = np.minimum.reduceat(going, self._first, axis=2)
            values[: len(counts), :, self._real] = np.where(short, -short, spare) * penalties
            values[len(counts) :, :, self._real] = np.where(history, inf, -inf)[:, None]
        letters, seen = distinct(values.reshape(len(values) * len(meets), -1 if values.size else 0))
        last = np.flatnonzero(future != future[-1]).max(initial=-1) + 1
        context = np.concatenate([past + len(counts), future[: last + 1]])
        seen, observed = seen.reshape(len(values), len(meets)), [*map(tuple, letters.tolist())]
        return ObservationTable(movers, now, observed, seen, context)


def _whereabouts(fleet: Fleet, member: int, hops: Sequence[Hop], steps: int) -> Ints:
    """A robot's place at each of so many steps after `now`; `AWAY` while it is under way."""
    places, graph = np.full(steps, fleet.starts[member], np.intp), fleet.graph(member)
    for position, depart, arrive in hops:
        places[max(depart - fleet.now, 0) :] = AWAY
        places[arrive - fleet.now - 1 :] = graph.head[position]
    return places
