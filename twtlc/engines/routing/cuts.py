"""Constraints that every solution meets anyway, but that the linear relaxation would not."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations

from twtlc.engines.routing.calls import Calls
from twtlc.engines.routing.clock import TimedModel
from twtlc.engines.routing.stops import Arc, Stop
from twtlc.ir.formula import Then
from twtlc.solvers.constraints import Literal, Variable

_MOST_VARIABLES = 1_500


def tours(model: TimedModel, stops: Sequence[Stop], *, alone: bool) -> None:
    """Stops for one robot lie on tours, for which CP-SAT has cuts. All else is the depot."""
    numbers = {stop: n for n, stop in enumerate((s for s in stops if s.most == 1), 1)}
    arcs: list[tuple[int, int, Literal]] = []
    for stop, number in numbers.items():
        ends, onward = model.boolean(), [arc for arc in stop.out_of if arc.head in numbers]
        model.equal({**{arc.robots: 1 for arc in onward}, ends: 1, stop.robots: -1}, 0)
        arcs += [(numbers.get(arc.tail, 0), number, arc.robots) for arc in stop.into]
        arcs += [(number, 0, ends), (number, number, ~stop.robots)]
    if numbers:
        model.tours(arcs, single=alone)


def connections(model: TimedModel, stops: Sequence[Stop]) -> None:
    """The robots of each call have come from the starts, each by arcs that it has to itself."""
    arcs, calls = [arc for stop in stops for arc in stop.into], {stop.call for stop in stops}
    if all(stop.most == 1 for stop in stops) or len(calls) * len(arcs) > _MOST_VARIABLES:
        return
    for call in sorted(call or 0 for call in calls):
        balance: dict[Stop | None, dict[Variable, int]] = defaultdict(dict)
        for tail, head, _, robots in arcs:
            if tail.call != call:
                bound_there = robots
                if head and head.call != call:
                    bound_there = model.integer(0, model.high[robots])
                    model.between({bound_there: 1, robots: -1}, high=0)
                balance[tail][bound_there], balance[head][bound_there] = -1, 1
        for stop in stops:
            if stop.call != call:
                model.equal(balance[stop], 0)


def journeys(model: TimedModel, calls: Calls, arcs: Sequence[Arc]) -> None:
    """A job's robot gets from one of its calls to a later one no sooner than by a direct leg."""
    quickest: dict[tuple[int | None, int | None], int] = {}
    for tail, head, leg, _ in arcs:
        pair = tail.call, head.call if head else None
        quickest[pair] = min(leg.time, quickest.get(pair, leg.time))
    jobs = [(c, call, calls.errands[call.errand]) for c, call in enumerate(calls.calls)]
    for (a, first, one), (b, second, other) in permutations((x for x in jobs if x[2].job), 2):
        if one.job == other.job and one.relation(other) == (Then, True):
            both = [first.active, second.active]
            if (a, b) in quickest:
                model.no_later(first.leave.after(quickest[a, b]), second.arrive, both)
            else:
                model.some([], both)
