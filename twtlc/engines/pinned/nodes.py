"""The places that a case counts robots on, at a few steps of each hold, and the ways between."""

from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.phases import Case
from twtlc.engines.pinned.parameters import Pinned
from twtlc.engines.pinned.spans import Spans
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.graphs.graph import Numbers
from twtlc.graphs.travel import Route, Travel
from twtlc.limits import tick
from twtlc.plans.occupancy import Occupancy
from twtlc.solvers.flows import Whole


class Mark(NamedTuple):
    """A step of a phase's pattern, if no phase waits, and the robots that are wanted then.

    Phases count from 1, and 0 is the start.
    """

    phase: int
    step: int
    wanted: list[Occupancy]

    def places(self, squad: Squad) -> list[int]:
        """Where a squad's robots count."""
        return sorted({place for q in self.wanted if squad.has(q.trait) for place in q.places})


def marks(case: Case) -> list[Mark]:
    """The start, and the steps at which robots are counted."""
    found, delay = [Mark(0, 0, [])], 0
    for phase, stage in enumerate(case.stages, 1):
        delay += stage.spare
        events = [q for q in stage.events if q.least]
        steps = {step for q in events for step in (q.first, q.last)}
        steps.update(
            *(
                range(q.first, q.last)
                for q in events
                if q.last - q.first < Pinned.current().short_hold
            )
        )
        for step in sorted(steps):
            wanted = [q for q in events if q.first <= step <= q.last]
            wanted += [q for q in (*stage.zones, *_lasting(case, step + delay)) if q.least]
            found.append(Mark(phase, step, wanted))
    return found


def _lasting(case: Case, step: int) -> list[Occupancy]:
    return [q for q in case.steady if step <= q.last]


class _Row(NamedTuple):
    """The routes from one place to some others, and their costs and times by way and target."""

    routes: list[list[Route]]
    cost: Numbers
    time: Whole


def _row(travel: Travel, shut: frozenset[int], source: int, targets: list[int]) -> _Row:
    """A later way is slower and cheaper. None crosses a place that is `shut`."""
    found = travel.routes(source, shut) | {source: [Route(0, 0.0, 0, tuple)]}
    rows = [list(found.get(target, ())) for target in targets]
    ways = min(max([1, *map(len, rows)]), Pinned.current().most_ways)
    cost, time = np.full((ways, len(targets)), inf), np.zeros((ways, len(targets)), int)
    for column, own in enumerate(rows):
        if own[ways:]:  # One that is as good as each of the rest stands in for them.
            own[ways - 1 :] = [own[-1]._replace(time=own[ways - 1].time)]
        for way, route in enumerate(own):
            cost[way, column], time[way, column] = route.cost, route.time
    return _Row(rows, cost, time)


class Nodes:
    """One squad's *nodes*, each a place at a mark, and the ways from each to each later one."""

    def __init__(self, fleet: Fleet, squad: Squad, case: Case, marks: Sequence[Mark]) -> None:
        self.squad, self._case, self.marks = squad, case, marks
        starts, counts = np.unique([fleet.starts[m] for m in squad.members], return_counts=True)
        layers = [starts.tolist(), *(mark.places(squad) for mark in marks[1:])]
        sizes = [len(layer) for layer in layers]
        self.place: list[int] = [place for layer in layers for place in layer]
        self.mark: list[int] = np.repeat(np.arange(len(marks)), sizes).tolist()
        self.phase: Whole = np.repeat([mark.phase for mark in marks], sizes)
        self.supply: Whole = np.append(counts, np.zeros(sum(sizes[1:]), int))
        self.layers = [slice(*ends) for ends in pairwise([0, *accumulate(sizes)])]
        self._rows: dict[tuple[int, int], _Row] = {}
        """By the tail, and the mark of the heads."""
        for first, last in combinations(range(len(marks)), 2):
            tick()
            shut, travel = self._shut(first, last), fleet.travel(squad.graph)
            for tail, place in enumerate(layers[first], self.layers[first].start):
                self._rows[tail, last] = _row(travel, shut, place, layers[last])
        ways = max((len(row.cost) for row in self._rows.values()), default=1)
        self.cost: Numbers = np.full((ways, len(self.place), len(self.place)), inf)
        """By way, tail and head."""
        self.needs: Whole = np.zeros(self.cost.shape, int)
        """How many steps the phases between a way's ends have to wait, in all."""
        for (tail, last), row in self._rows.items():
            block = slice(len(row.cost)), tail, self.layers[last]
            self.cost[block] = row.cost
            self.needs[block] = row.time - marks[last].step + marks[self.mark[tail]].step

    def _shut(self, first: int, last: int) -> frozenset[int]:
        """The places that are shut at every step between two marks."""
        case, a, b = self._case, self.marks[first], self.marks[last]
        stages = case.stages[max(a.phase - 1, 0) : b.phase]
        if a.phase and stages[0].zones and all(q.last <= a.step for q in stages[0].zones):
            stages = stages[1:]

        def shut(constraints: list[Occupancy]) -> frozenset[int]:
            zones = (q for q in constraints if q.most == 0 and self.squad.has(q.trait))
            return frozenset(place for q in zones for place in q.places)

        latest = b.step + sum(stage.spare for stage in case.stages[: b.phase])
        throughout = frozenset.intersection(*(shut(stage.zones) for stage in stages))
        return throughout | shut(_lasting(case, latest))

    def within(self, spans: Spans) -> tuple[Numbers, Whole]:
        """The cost and the number of each cheapest way that some spans allow."""
        allowed = self.needs <= spans.most[self.phase[:, None], self.phase]
        cost = np.where(allowed, self.cost, inf)
        return cost.min(axis=0), cost.argmin(axis=0)

    def path(self, way: int, tail: int, head: int) -> Sequence[int]:
        """The edges of one way, as positions in the squad's graph."""
        mark = self.mark[head]
        return self._rows[tail, mark].routes[head - self.layers[mark].start][way].path()
