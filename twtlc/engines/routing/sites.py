"""Where each squad can make each call.

A label with many places makes a large model. But a robot that makes a call there came in at an
*entrance*: a place with an edge from outside, a start, or a place at which it made another call.
It could have made the call there instead, and have left as much sooner as it takes to cross to
where it really was. So a model with only the entrances and that much *slack* still gives a bound.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.routing.calls import Call, Calls, Detail
from twtlc.engines.routing.legs import Legs
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.graphs.graph import Graph, Numbers
from twtlc.ir.formula import Then
from twtlc.limits import tick

_FEW_PLACES = 4
_MANY_STOPS = 90
_MOST_SINGLES = 12


class Case(NamedTuple):
    """The plans in which the robots at some starts, each of capacity 1, never move or do move."""

    parked: frozenset[int] = frozenset()
    moving: frozenset[int] = frozenset()


class Sites:
    """The squads and their places. What no plan that costs at most `budget` uses is left out."""

    def __init__(
        self,
        fleet: Fleet,
        calls: Calls,
        detail: Detail,
        budget: float,
        known: dict[object, Legs],
        case: Case,
    ) -> None:
        self._fleet, self._calls, self._detail, self._known = fleet, calls, detail, known
        self._budget = (budget - fleet.paid) * (1 + 1e-9) + 1e-9 * fleet.paid
        self._longest = fleet.mission.horizon() - fleet.now
        self._jobless: list[Squad] = []
        self.case = case
        self.squads = self._squads()
        self._fares: list[Numbers] = [
            squad.graph.costs({fleet.starts[member] for member in squad.members})
            if budget < inf
            else np.zeros(fleet.size)
            for squad in self.squads
        ]
        self._places = [
            [self._candidates(call, s) for s in range(len(self.squads))] for call in calls.calls
        ]
        self._regions: dict[int, list[int]] = {}
        """The places of each call that is cut down to its entrances."""
        self._has_regions = any(map(self._is_region, calls.calls))
        if detail is not Detail.ENDS and self._has_regions:
            self._keep_entrances()

    @property
    def simplified(self) -> bool:
        """Whether another `Detail` would give other places."""
        return self._has_regions

    @property
    def coarse(self) -> bool:
        """Whether some calls have slack."""
        return self._detail is Detail.FIRST and bool(self._regions)

    def is_slack(self, call: int | None) -> bool:
        """Whether a call's place and time are not where and when a robot really is."""
        return self._detail is Detail.FIRST and call in self._regions

    def _squads(self) -> list[Squad]:
        """A route is lost in a crowd. So where a count can come between a job's calls, robots are
        singled out for the jobs: of like robots at one start, as many as there are jobs.
        """
        calls, errands = self._calls, self._calls.errands
        traits = {demand.trait for call in calls.calls for demand in call.demands}
        traits |= {zone.trait for zone in calls.zones}
        squads = self._fleet.squads({trait for trait in traits if trait is not None})
        crowds = [errands[c.errand] for c in calls.calls if any(d.least > 1 for d in c.demands)]
        jobs = [errand for errand in errands if errand.job]
        if all(job.relation(crowd) == (Then, True) for job in jobs for crowd in crowds):
            return squads
        fleet, count = self._fleet, len({errand.job for errand in jobs})
        singles, rests, seen = [], [], Counter[tuple[int, int]]()
        for number, squad in enumerate(squads):
            rest = []
            for member in squad.members:
                seen[key := (number, fleet.starts[member])] += 1
                if seen[key] <= count or fleet.mission.past:
                    singles.append(squad._replace(members=[member]))
                else:
                    rest.append(member)
            rests += [squad._replace(members=rest)] if rest else []
        if len(singles) > _MOST_SINGLES:
            return squads
        self._jobless = rests
        return singles + rests

    def _candidates(self, call: Call, s: int) -> dict[int, int]:
        """The most robots of a squad that a call needs at each place."""
        tick()
        fleet, squad, fares, most = self._fleet, self.squads[s], self._fares[s], dict[int, int]()
        if self._calls.errands[call.errand].job and squad in self._jobless:
            return most
        for places, trait, least in call.demands:
            for place in fleet.numbers(places) if squad.has(trait) else ():
                if fares[place] <= self._budget:
                    needed = min(least, len(squad.members), fleet.capacity[place])
                    most[place] = max(most.get(place, 0), int(needed))
        return most

    def _is_region(self, call: Call) -> bool:
        (places, _, least), *others = call.demands
        return not others and least == 1 and len(places) > _FEW_PLACES

    def _keep_entrances(self) -> None:
        fleet, calls = self._fleet, self._calls.calls
        regions = {
            c: call.demands[0].places for c, call in enumerate(calls) if self._is_region(call)
        }
        self._regions = {c: fleet.numbers(places) for c, places in regions.items()}
        for s, squad in enumerate(self.squads):
            graph, kept = squad.graph, {fleet.starts[member] for member in squad.members}
            for c in range(len(calls)):
                kept.update(_doors(graph, self._regions[c]) if c in regions else self._places[c][s])
            for c in regions:
                self._places[c][s] = {p: n for p, n in self._places[c][s].items() if p in kept}
            if self._detail is Detail.WHOLE and sum(len(x[s]) for x in self._places) > _MANY_STOPS:
                self._shortlist(s, squad)

    def _shortlist(self, s: int, squad: Squad) -> None:
        """Keep only the entrances that are nearest to a start or to another call's places."""
        groups: set[tuple[int, ...]] = {(self._fleet.starts[member],) for member in squad.members}
        groups |= {tuple(places[s]) for places in self._places if places[s]}
        distances = [squad.graph.costs(group) for group in sorted(groups)]
        for c in self._regions:
            places = np.array(list(self._places[c][s]), int)
            nearest = {int(places[each[places].argmin()]) for each in distances if len(places)}
            self._places[c][s] = dict.fromkeys(sorted(nearest), 1)

    @cached_property
    def size(self) -> int:
        """About how many arcs there can be."""
        size = 0
        for s, squad in enumerate(self.squads):
            counts = [len(places[s]) for places in self._places]
            starts = len({self._fleet.starts[member] for member in squad.members})
            size += sum(counts) * (sum(counts) + starts) - sum(count**2 for count in counts)
        return size

    @cached_property
    def searched(self) -> int:
        """About how many edges the searches for routes will scan."""
        sources: dict[Graph, set[int]] = {}
        for s, squad in enumerate(self.squads):
            own = sources.setdefault(squad.graph, set())
            own.update(self._fleet.starts[member] for member in squad.members)
            own.update(*(places[s] for places in self._places))
        return sum(len(graph.tail) * len(own) for graph, own in sources.items())

    def legs(self, squad: int) -> Legs:
        """The legs on a squad's graph. Models of one mission share them."""
        graph, fleet = self.squads[squad].graph, self._fleet
        if (key := (graph, parked := self.case.parked)) not in self._known:
            places = fleet.numbers(fleet.world.letters(fleet.mission.labels))
            if parked:  # Edges keep their positions, so those that are shut get too slow to take.
                shut = graph.mask(parked)
                time = np.where(shut[graph.tail] | shut[graph.head], self._longest + 1, graph.time)
                graph = Graph(graph.size, graph.tail, graph.head, time, graph.cost, graph.edge)
            self._known[key] = Legs(graph, places, self._longest)
        self._known[key].zones = self._calls.zones
        return self._known[key]

    def of(self, call: int, squad: int) -> dict[int, tuple[int, int]]:
        """The places for a call, each with the most robots that it needs and its slack."""
        places = self._places[call][squad]
        return {place: (most, self._slack(call, squad, place)) for place, most in places.items()}

    def _slack(self, call: int, squad: int, place: int) -> int:
        if not self.is_slack(call):
            return 0
        routes = self.legs(squad).routes(place)
        return max((routes[p][-1].time for p in self._regions[call] if p in routes), default=0)

    def affords(self, squad: int, place: int, cost: float) -> bool:
        """Whether a robot can get to a place and then spend `cost`."""
        return bool(self._fares[squad][place] + cost <= self._budget)


def _doors(graph: Graph, places: Iterable[int]) -> list[int]:
    inside = graph.mask(places)
    return graph.head[inside[graph.head] & ~inside[graph.tail]].tolist()  # type: ignore[no-any-return]
