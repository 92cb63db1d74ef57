"""Crowds against the clock: branch and bound on how long each phase of a chain waits.

Plans whose waits keep some spans pay at least the price of the soonest such waits, and at least the
relaxation for their moves. If the relaxation's legs all fit the soonest waits, they are the routes.
Otherwise the spans are split at the leg that fits worst. Collisions are ignored.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.phases import Case, cases
from twtlc.engines.pinned.legs import Atlas, Legs, marks
from twtlc.engines.pinned.relaxation import Leg, Relaxation, Relaxed
from twtlc.engines.pinned.spans import Spans
from twtlc.engines.turns import Turns
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.ir.routes import Robot

_MOST_PAIRS = 6_000_000
"""Of nodes, in all the cases."""
_MOST_BRANCHES = 3_000
_CLOSE = 1 - 1e-9
"""A bound from the solver's prices is this close to a cost that it meets."""


def turns(incumbent: Incumbent) -> Turns:
    """Search a chain that wants several robots at once. Single robots are for `routing`."""
    fleet = incumbent.fleet
    if not fleet.starts or not (found := cases(fleet, stand_ins=True)):
        return
    squads = fleet.squads(fleet.traits(fleet.mission.propositions))
    marked = [marks(case) for case in found.cases]
    wanted = [quota for own in marked for mark in own for quota in mark.wanted]
    sizes = [
        sum((len(x.members) + sum(len(mark.places(x)) for mark in own)) ** 2 for x in squads)
        for own in marked
    ]
    if all(quota.least < 2 for quota in wanted) or sum(sizes) > _MOST_PAIRS:
        return
    atlas = Atlas(fleet, sorted({place for quota in wanted for place in quota.places}))
    sources = len(atlas.targets) + len(set(fleet.starts.values()))
    yield 0.02 + sources * sum(len(squad.graph.tail) for squad in squads) * 2e-7
    tree, relaxations = _Tree(incumbent, found.cases, found.ceiling), dict[int, Relaxation]()
    for number, spans in tree.branches():
        case = found.cases[number]
        if number not in relaxations:
            team = [Legs(fleet, squad, case, marked[number], atlas) for squad in squads]
            latest = case.price(sum(stage.spare for stage in case.stages))
            relaxations[number] = Relaxation(fleet, team, latest)
        before = relaxations[number].work
        tree.explore(number, spans, relaxations[number])
        yield relaxations[number].work - before + 1e-3 + sizes[number] * 2e-8


class _Tree:
    """The open branches, each with its bound, its case's number and its spans."""

    def __init__(self, incumbent: Incumbent, found: Sequence[Case], ceiling: float) -> None:
        self._incumbent, self._cases, self._order = incumbent, found, count()
        self._closed = ceiling
        """The least bound of the plans that are in no open branch."""
        self._open: list[tuple[float, int, int, Spans]] = []
        for number, case in enumerate(found):
            self._push(0.0, number, Spans.up_to([stage.spare for stage in case.stages]))

    def _push(self, moves: float, number: int, spans: Spans) -> None:
        bound = moves + self._cases[number].price(spans.soonest[-1])
        heappush(self._open, (bound, next(self._order), number, spans))

    def branches(self) -> Iterator[tuple[int, Spans]]:
        """The branch with the least bound, for as long as it may hold a better plan."""
        for left in range(_MOST_BRANCHES, -1, -1):
            least, target = self._open[0][0] if self._open else inf, self._incumbent.lenient_cost
            bound = float(f"{min(least, self._closed):.11g}")
            self._incumbent.prove(target if bound >= target * _CLOSE else bound)
            if least >= target * _CLOSE or not left:
                return
            yield heappop(self._open)[2:]

    def explore(self, number: int, spans: Spans, relaxation: Relaxation) -> None:
        """Bound a branch, offer its routes, and split it if they do not settle it."""
        soonest, case = spans.soonest, self._cases[number]
        price = case.price(soonest[-1])
        relaxed = relaxation.solve(spans, self._incumbent.lenient_cost * _CLOSE - price)
        if relaxed.whole:
            self._offer(case, spans, relaxation.team, relaxed)

        def lacks(leg: Leg) -> int:
            return leg.needs - soonest[leg.last] + soonest[leg.first]

        if (leg := max(relaxed.flow, key=lacks, default=None)) is None or lacks(leg) <= 0:
            self._closed = min(self._closed, relaxed.bound + price)
            return
        for part in spans.split(leg.first, leg.last, leg.needs - 1 - lacks(leg) // 2):
            self._push(relaxed.bound, number, part)

    def _offer(self, case: Case, spans: Spans, team: Sequence[Legs], relaxed: Relaxed) -> None:
        """Drive a flow with the least waits that it needs."""
        fitted: Spans | None = spans
        for leg in relaxed.flow:
            fitted = fitted and fitted.limited(leg.last, leg.first, -leg.needs)
        target = self._incumbent.lenient_cost * _CLOSE
        if fitted and relaxed.bound + case.price(fitted.soonest[-1]) < target:
            fleet = self._incumbent.fleet
            robots = _driven(fleet, team, relaxed.flow, fitted.soonest)
            self._incumbent.offer(robots, fleet.mission.horizon())


def _driven(
    fleet: Fleet, team: Sequence[Legs], flow: dict[Leg, float], delays: Sequence[int]
) -> list[Robot]:
    """Each robot in turn follows legs that still carry one, and sets off as soon as it may."""
    left, hops = defaultdict[tuple[int, int], list[Leg]](list), dict[int, list[Hop]]()
    for leg, robots in flow.items():
        left[leg.squad, leg.tail] += [leg] * round(robots)
    for squad, legs in enumerate(team):
        for member in legs.squad.members:
            node, step, hops[member] = legs.place.index(fleet.starts[member]), 0, []
            while left[squad, node]:
                leg, mark = left[squad, node].pop(), legs.marks[legs.mark[node]]
                step, node = max(step, fleet.now + mark.step + delays[mark.phase]), leg.head
                for position in legs.path(leg.way, leg.tail, leg.head):
                    arrive = step + int(legs.squad.graph.time[position])
                    hops[member].append(Hop(int(position), step, arrive))
                    step = arrive
    return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]
