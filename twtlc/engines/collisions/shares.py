"""Bounds from groups, for each way to share out the jobs that any one robot may do."""

from collections.abc import Generator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf, prod

from twtlc.engines.collisions.events import Events, simple_routes
from twtlc.engines.collisions.groups import Groups, Searches
from twtlc.engines.collisions.repair import Repairs
from twtlc.engines.turns import IDLE, Turns
from twtlc.plans.answer import reaches

_MOST_SHARES = 5_000


def bounds(repairs: Repairs, events: Events) -> Turns:
    """Work on the share with the least bound. One that leaves jobs out is a bound for each that
    adds them; they are added only once collisions are seen to stand in the way of a cheaper plan.
    """
    incumbent, fleet = repairs.incumbent, repairs.incumbent.fleet
    doers = events.doers if prod(map(len, events.doers)) <= _MOST_SHARES else []
    searches, order = Searches(repairs, events.events), count()
    heap: list[tuple[float, int, tuple[int, ...], Groups, Turns | None]] = []

    def add(share: tuple[int, ...]) -> Turns:
        groups = yield from _groups(searches, share)
        heappush(heap, (groups.bound, next(order), share, groups, None))

    if not doers and all(event.job is not None for event in events.events):
        return
    yield from add(())
    while heap:
        bound, number, share, groups, turns = heappop(heap)
        incumbent.prove(float(f"{bound:.14g}"))
        if reaches(incumbent.cost, bound):
            return
        if len(share) < len(doers):
            while incumbent.lenient_cost == incumbent.cost:
                yield IDLE
            for member in doers[len(share)]:
                yield from add((*share, member))
            continue
        if turns is None:
            # The repairs go first, to show whom to blame.
            yield 0.0 if share else min(0.03 * len(fleet.starts), 3.0)
            turns = groups.turns(simple_routes(fleet, events.of(share)))
        effort = next(turns, None)
        if effort is None and groups.bound <= bound:
            return
        heappush(heap, (groups.bound, number, share, groups, turns))
        yield effort or 0.0
    incumbent.prove(inf)


def _groups(searches: Searches, share: Sequence[int]) -> Generator[float, None, Groups]:
    solos = []
    for member in searches.repairs.incumbent.fleet.starts:
        jobs = frozenset(job for job, doer in enumerate(share) if doer == member)
        solos.append((yield from searches.solo(member, jobs)))
    yield 1e-4
    return Groups(searches, solos)
