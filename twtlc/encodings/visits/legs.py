"""The stops that a task network asks for, and the legs by which a robot can go between them.

A *stop* is one step of a visit, for one of its demands. Each step is a stop of its own because
robots may take turns in a hold, or move about within its label. A robot that serves several stops
at one place and step serves them in the order of their numbers, by legs that take no time.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.graphs.fleet import Fleet, Squad
from twtlc.graphs.graph import Numbers
from twtlc.ir.counts import Demand
from twtlc.ir.network import START, Moment, Network, Visit
from twtlc.limits import require, tick
from twtlc.networks.order import Order


class Stop(NamedTuple):
    """At `moment`, `robots` robots of some `squads` are on `places`.

    With no `visit`, it is where they start. Otherwise it belongs to that `way` of the visit.
    """

    name: str
    moment: Moment
    places: Sequence[int]
    squads: Sequence[int]
    robots: int
    visit: Visit | None = None
    way: int = 0


class Drive(NamedTuple):
    """A route along some of the world's `edges`, which enters the `zones` with these numbers."""

    time: int
    cost: float
    zones: frozenset[int] = frozenset()
    edges: tuple[int, ...] = ()


class Leg(NamedTuple):
    """Robots of a squad go from a place of one stop to a place of the next."""

    squad: int
    source: int
    target: int
    drive: Drive


def squads_of(network: Network, fleet: Fleet) -> list[Squad]:
    """The groups of robots that the network cannot tell apart. A job tells all apart."""
    traits = {demand.trait for own in network.demands.values() for demand in own}
    traits.update(trait for robot in fleet.robots if network.jobs for trait in robot.traits)
    return fleet.squads(list(filter(None, traits)))


def stops_of(network: Network, fleet: Fleet, squads: Sequence[Squad]) -> Iterator[Stop]:
    """The starts, and then the stops of the visits."""
    for number, squad in enumerate(squads):
        starts = [fleet.starts[member] for member in squad.members]
        for place in dict.fromkeys(starts):
            yield Stop("start", START, [place], [number], starts.count(place))
    for visit in network.visits:
        doer = None if visit.job is None else network.jobs[visit.job].trait
        for way, names in enumerate(each.present for each in visit.ways):
            demands: list[tuple[str, Demand]] = [(x, d) for x in names for d in network.demands[x]]
            for name, (places, trait, least) in demands:
                able = [n for n, squad in enumerate(squads) if squad.has(trait) and squad.has(doer)]
                for offset in range(visit.start.offset, visit.end.offset + 1) if least else ():
                    moment = Moment(visit.start.point, offset)
                    yield Stop(name, moment, fleet.numbers(places), able, least, visit, way)


class Legs:
    """`between` has the legs for each pair of stops that a robot may serve one after the other."""

    def __init__(
        self, network: Network, fleet: Fleet, squads: Sequence[Squad], stops: Sequence[Stop]
    ) -> None:
        self._network, self._fleet, self._squads, self._stops = network, fleet, squads, stops
        self._order, self._drives = Order(network), cache(self._find_drives)
        self._alone = len(fleet.starts) == 1
        self.between: dict[tuple[int, int], list[Leg]] = {}
        longest = np.array([[self._longest(first, second) for second in stops] for first in stops])
        if self._alone:
            longest = self._in_one_tour(longest)
        size = 0
        for i, j in np.argwhere(longest >= 0).tolist():
            legs = self._legs(stops[i], stops[j], Drive(int(j < i), 0.0)) if i != j else ()
            if in_time := [leg for leg in legs if leg.drive.time <= longest[i, j]]:
                self.between[i, j] = in_time
                require("variables", size := size + len(in_time), "the model keeps growing")

    def _longest(self, first: Stop, second: Stop) -> float:
        """The most steps by which one stop can follow another; negative if it never does."""
        tick()
        when = first.visit.when if first.visit else None
        if second.visit is None or self._order.excludes(when, second.visit.when):
            return -inf
        return -self._order.gap(second.moment, first.moment, second.visit.when)

    def _in_one_tour(self, longest: Numbers) -> Numbers:
        """The same for a lone robot, which has to fit each compulsory stop before or after a leg
        (Dumas, Desrosiers, Gelinas and Solomon).
        """
        stops = self._stops
        first, last = np.array([self._network.range(stop.moment) for stop in stops], float).T
        travel = np.array([[self._least_time(a, b) for b in stops] for a in stops])
        travel[travel > longest] = inf
        bounds = longest.copy()
        for k, stop in enumerate(stops):
            if stop.visit and stop.visit.when is None and stop.visit.needs:
                after = np.subtract.outer(-first, travel[:, k] - last[k])
                before = np.add.outer(-np.maximum(first, first[k] + travel[k]), last)
                either = np.maximum(after, before)
                either[k, :] = either[:, k] = inf
                bounds = np.minimum(bounds, either)
        return bounds

    def _least_time(self, first: Stop, second: Stop) -> float:
        if not set(first.places).isdisjoint(second.places):
            return 0.0
        drives = (x for a in first.places for b in second.places for x in self._drives(0, a, b))
        return min((float(drive.time) for drive in drives), default=inf)

    def _legs(self, first: Stop, second: Stop, stay: Drive) -> Iterator[Leg]:
        tick()
        sources, targets = first.places, second.places
        # Nobody can take over from a lone robot, so it stays within a label that it holds.
        if self._alone and first.visit and first.visit.needs and first.moment != first.visit.end:
            targets = [place for place in targets if place in first.places]
        if self._alone and (visit := second.visit) and visit.needs and second.moment != visit.start:
            sources = [place for place in sources if place in second.places]
        for squad in (each for each in first.squads if each in second.squads):
            for source, target in product(sources, targets):
                drives = [stay] if source == target else self._drives(squad, source, target)
                yield from (Leg(squad, source, target, drive) for drive in drives)

    def _find_drives(self, squad: int, source: int, target: int) -> list[Drive]:
        """Each route that no other beats at once in time, in cost, and in the zones it enters."""
        graph, zones = self._squads[squad].graph, self._zones(squad)
        found: list[Drive] = []
        for avoided in (x for n in range(len(zones) + 1) for x in combinations(zones.values(), n)):
            barriers = frozenset[int]().union(*avoided)
            for route in self._fleet.travel(graph).routes(source, barriers).get(target, ()):
                path = list(route.path())
                heads = graph.head[path].tolist()
                entered = frozenset(n for n, zone in zones.items() if not zone.isdisjoint(heads))
                found.append(Drive(route.time, route.cost, entered, (*graph.edge[path].tolist(),)))
        best: list[Drive] = []
        for drive in sorted(found, key=lambda x: (x.time, x.cost, len(x.zones))):
            if not any(x.cost <= drive.cost and x.zones <= drive.zones for x in best):
                best.append(drive)
        return best

    def _zones(self, squad: int) -> dict[int, frozenset[int]]:
        """The places of each zone that a squad has to keep out of."""
        demands = (self._network.demands[zone.proposition][0] for zone in self._network.zones)
        return {
            number: frozenset(self._fleet.numbers(demand.places))
            for number, demand in enumerate(demands)
            if self._squads[squad].has(demand.trait)
        }
