"""Where each squad can give each service.

A label with many places makes a large model. But a robot that gives a service there came in at an
*entrance*: a place with an edge from outside, a start, or a place at which it gave another service.
It could have given the service there instead, and have left as much sooner as it takes to cross to
where it really was. So a model with only the entrances and that much *slack* still gives a bound.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.routing.legs import Legs
from twtlc.engines.routing.parameters import Routing
from twtlc.engines.routing.services import Detail, Service, Services
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.graphs.graph import Graph, Numbers
from twtlc.graphs.travel import Travel
from twtlc.limits import tick


class Case(NamedTuple):
    """The plans in which the robots at some starts, each of capacity 1, never move or do move."""

    parked: frozenset[int] = frozenset()
    moving: frozenset[int] = frozenset()


class Sites:
    """The squads and their places. What no plan that costs at most `budget` uses is left out."""

    def __init__(
        self,
        fleet: Fleet,
        services: Services,
        detail: Detail,
        budget: float,
        known: dict[object, Legs],
        case: Case,
    ) -> None:
        self._fleet, self._services, self._detail, self._known = fleet, services, detail, known
        self._budget = (budget - fleet.paid) * (1 + 1e-9) + 1e-9 * fleet.paid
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
            [self._candidates(service, s) for s in range(len(self.squads))]
            for service in services.services
        ]
        self._regions: dict[int, list[int]] = {}
        """The places of each service that is cut down to its entrances."""
        self._has_regions = any(map(self._is_region, services.services))
        if detail is not Detail.ENDS and self._has_regions:
            self._keep_entrances()

    @property
    def simplified(self) -> bool:
        """Whether another `Detail` would give other places."""
        return self._has_regions

    @property
    def coarse(self) -> bool:
        """Whether some services have slack."""
        return self._detail is Detail.FIRST and bool(self._regions)

    def is_slack(self, service: int | None) -> bool:
        """Whether a service's place and time are not where and when a robot really is."""
        return self._detail is Detail.FIRST and service in self._regions

    def _squads(self) -> list[Squad]:
        """Flows forget identity, so where a count can come between a job's services, robots with
        jobs get a flow of their own: of like robots at one start, as many as there are jobs.
        """
        fleet, services = self._fleet, self._services.services
        traits = {demand.trait for service in services for demand in service.demands}
        traits |= {zone.trait for zone in self._services.zones}
        traits |= {event.robot for event in self._services.schedule.network.events.values()}
        squads = fleet.squads({trait for trait in traits if trait is not None}, pooled=True)
        crowds = {x.activity for x in services if any(demand.least > 1 for demand in x.demands)}
        jobs = {n: x.job for n, x in enumerate(self._services.activities) if x.job is not None}
        jobs |= {x.activity: x.job for x in services if x.job is not None}
        count = len(set(jobs.values()))
        if "batteries" in fleet.features:  # A charge has to be followed from the start to the end.
            jobs, count = (
                {x.activity: 0 for x in services if x.activity not in crowds},
                len(fleet.done),
            )
        if all(self._services.precedes(job, crowd) for job in jobs for crowd in crowds):
            return squads
        singles, rests, seen = [], [], Counter[tuple[int, int]]()
        for number, squad in enumerate(squads):
            rest = []
            for member in squad.members:
                seen[key := (number, fleet.starts[member])] += 1
                if seen[key] <= count or fleet.past:
                    singles.append(squad._replace(members=[member]))
                else:
                    rest.append(member)
            rests += [squad._replace(members=rest)] if rest else []
        if len(singles) > Routing.current().most_singles:
            return squads
        self._jobless = rests
        return singles + rests

    def _candidates(self, service: Service, s: int) -> dict[int, int]:
        """The most robots of a squad that a service needs at each place."""
        tick()
        fleet, squad, fares, most = self._fleet, self.squads[s], self._fares[s], dict[int, int]()
        if service.job is not None and squad in self._jobless:
            return most
        if service.handling and not fleet.can_carry(squad.members[0], service.handling.shipment):
            return most
        for places, trait, least in service.demands:
            for place in fleet.numbers(places) if squad.has(trait) else ():
                if fares[place] <= self._budget:
                    needed = min(least, len(squad.members), fleet.capacity[place])
                    most[place] = max(most.get(place, 0), int(needed))
        return most

    def _is_region(self, service: Service) -> bool:
        if not self._fleet.features.isdisjoint(("shipments", "batteries")):
            return False  # Slack would turn back the clock of an action, or of a battery.
        (places, _, least), *others = service.demands
        return not others and least == 1 and len(places) > Routing.current().region

    def _keep_entrances(self) -> None:
        fleet, services = self._fleet, self._services.services
        regions = {
            c: service.demands[0].places
            for c, service in enumerate(services)
            if self._is_region(service)
        }
        self._regions = {c: fleet.numbers(places) for c, places in regions.items()}
        for s, squad in enumerate(self.squads):
            graph, kept = squad.graph, {fleet.starts[member] for member in squad.members}
            for c in range(len(services)):
                kept.update(_doors(graph, self._regions[c]) if c in regions else self._places[c][s])
            for c in regions:
                self._places[c][s] = {p: n for p, n in self._places[c][s].items() if p in kept}
            if (
                self._detail is Detail.WHOLE
                and sum(len(x[s]) for x in self._places) > Routing.current().many_stops
            ):
                self._shortlist(s, squad)

    def _shortlist(self, s: int, squad: Squad) -> None:
        """Keep only the entrances that are nearest to a start or to another service's places."""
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
            travel = fleet.travel(graph)
            if parked:  # Edges keep their positions, so those that are shut get too slow to take.
                shut = graph.mask(parked)
                time = np.where(shut[graph.tail] | shut[graph.head], travel.longest + 1, graph.time)
                graph = Graph(graph.size, graph.tail, graph.head, time, graph.cost, graph.edge)
                travel = Travel(graph, travel.targets, travel.longest)
            self._known[key] = Legs(travel)
        self._known[key].zones = self._services.zones
        return self._known[key]

    def of(self, service: int, squad: int) -> dict[int, tuple[int, int]]:
        """The places for a service, each with the most robots that it needs and its slack."""
        places = self._places[service][squad]
        return {place: (most, self._slack(service, squad, place)) for place, most in places.items()}

    def _slack(self, service: int, squad: int, place: int) -> int:
        if not self.is_slack(service):
            return 0
        routes = self.legs(squad).routes(place)
        return max((routes[p][-1].time for p in self._regions[service] if p in routes), default=0)

    def affords(self, squad: int, place: int, cost: float) -> bool:
        """Whether a robot can get to a place and then spend `cost`."""
        return bool(self._fares[squad][place] + cost <= self._budget)


def _doors(graph: Graph, places: Iterable[int]) -> list[int]:
    inside = graph.mask(places)
    return graph.head[inside[graph.head] & ~inside[graph.tail]].tolist()  # type: ignore[no-any-return]
