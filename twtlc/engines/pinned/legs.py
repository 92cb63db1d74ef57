"""The places that a case counts robots on, at a few steps of each hold, and the legs between."""

from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.occupancy import Occupancy
from twtlc.engines.phases import Case
from twtlc.engines.pinned.spans import Spans
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.graphs.graph import Graph, Numbers
from twtlc.graphs.travel import Bounds, Route, routes
from twtlc.limits import tick
from twtlc.solvers.flows import Whole

_SHORT = 4
"""A hold of more steps is looked at only where it begins and ends."""
_MOST_WAYS = 4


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
        steps.update(*(range(q.first, q.last) for q in events if q.last - q.first < _SHORT))
        for step in sorted(steps):
            wanted = [q for q in events if q.first <= step <= q.last]
            wanted += [q for q in (*stage.zones, *_lasting(case, step + delay)) if q.least]
            found.append(Mark(phase, step, wanted))
    return found


def _lasting(case: Case, step: int) -> list[Occupancy]:
    return [q for q in case.steady if step <= q.last]


class _Tree(NamedTuple):
    """The routes from one place, and their costs and times by way and target."""

    routes: dict[int, list[Route]]
    cost: Numbers
    time: Whole


class Atlas:
    """The routes to some `targets` that no other beats in both time and cost."""

    def __init__(self, fleet: Fleet, targets: Sequence[int]) -> None:
        self.targets, self._horizon = targets, fleet.mission.horizon() - fleet.now
        self._trees: dict[tuple[Graph, frozenset[int], int], _Tree] = {}

    def tree(self, graph: Graph, shut: frozenset[int], source: int) -> _Tree:
        """Those from one place, past some that are `shut`. A later way is slower and cheaper."""
        if (key := (graph, shut, source)) not in self._trees:
            found = routes(graph, source, self.targets, Bounds(self._horizon, barriers=shut))
            found[source] = [Route(0, 0.0, 0, tuple)]
            ways = min(max(map(len, found.values())), _MOST_WAYS)
            cost = np.full((ways, len(self.targets)), inf)
            time = np.zeros(cost.shape, int)
            for column, own in enumerate(found.get(target, []) for target in self.targets):
                if own[ways:]:  # One that is as good as each of the rest stands in for them.
                    own[ways - 1 :] = [own[-1]._replace(time=own[ways - 1].time)]
                for way, route in enumerate(own):
                    cost[way, column], time[way, column] = route.cost, route.time
            self._trees[key] = _Tree(found, cost, time)
        return self._trees[key]


class Legs:
    """One squad's *nodes*, each a place at a mark, and the ways from each to each later one."""

    def __init__(
        self, fleet: Fleet, squad: Squad, case: Case, marks: Sequence[Mark], atlas: Atlas
    ) -> None:
        self.squad, self._case, self.marks, self._atlas = squad, case, marks, atlas
        starts, counts = np.unique([fleet.starts[m] for m in squad.members], return_counts=True)
        layers = [starts.tolist(), *(mark.places(squad) for mark in marks[1:])]
        sizes = [len(layer) for layer in layers]
        self.place: list[int] = [place for layer in layers for place in layer]
        self.mark: list[int] = np.repeat(np.arange(len(marks)), sizes).tolist()
        self.phase: Whole = np.repeat([mark.phase for mark in marks], sizes)
        self.supply: Whole = np.append(counts, np.zeros(sum(sizes[1:]), int))
        self.layers = [slice(*ends) for ends in pairwise([0, *accumulate(sizes)])]
        blocks = []
        for first, last in combinations(range(len(marks)), 2):
            tick()
            shut, columns = self._shut(first, last), np.searchsorted(atlas.targets, layers[last])
            for tail, place in enumerate(layers[first], self.layers[first].start):
                blocks.append((first, last, tail, columns, atlas.tree(squad.graph, shut, place)))
        ways = max((len(tree.cost) for *_, tree in blocks), default=1)
        self.cost: Numbers = np.full((ways, len(self.place), len(self.place)), inf)
        """By way, tail and head."""
        self.needs: Whole = np.zeros(self.cost.shape, int)
        """How many steps the phases between a way's ends have to wait, in all."""
        for first, last, tail, columns, tree in blocks:
            block = slice(len(tree.cost)), tail, self.layers[last]
            self.cost[block] = tree.cost[:, columns]
            self.needs[block] = tree.time[:, columns] - marks[last].step + marks[first].step

    def _shut(self, first: int, last: int) -> frozenset[int]:
        """The places that are shut at every step between two marks."""
        case, a, b = self._case, self.marks[first], self.marks[last]
        stages = case.stages[max(a.phase - 1, 0) : b.phase]
        if a.phase and stages[0].zones and all(q.last <= a.step for q in stages[0].zones):
            stages = stages[1:]

        def shut(quotas: list[Occupancy]) -> frozenset[int]:
            zones = (q for q in quotas if q.most == 0 and self.squad.has(q.trait))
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
        shut = self._shut(self.mark[tail], self.mark[head])
        tree = self._atlas.tree(self.squad.graph, shut, self.place[tail])
        return tree.routes[self.place[head]][way].path()
