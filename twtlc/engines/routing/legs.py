"""The ways to go from one service to the next, past the zones.

Whatever walk a robot takes in a plan, one of the legs is no slower and no dearer, and has only
`Passing` constraints that the walk meets. Take each zone that lies on the best routes. If the walk
never touches it, it is no better than the best route around. If it touches it while the zone does
not count, there are four cases: the zone never counts; all touches are before it, so the walk is a
route to its last touch and then one around; all are after it, likewise; or some are before and some
after.

Zones on the same places, as when each job keeps off one area, are touched together. Where their
cases would be too many, a zone asks only what all four imply: a touch can come before it, or after.

Where robots may be in a zone for a price or for a few steps, the walk either touches it only while
it counts, and is then a route on a map that counts those steps, or it touches it before or after.
Zones past the first few are ignored, which can only lower a bound.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from twtlc.engines.routing.parameters import Routing
from twtlc.engines.routing.services import KeepOut
from twtlc.graphs.graph import Graph
from twtlc.graphs.travel import Bounds, Route, Travel, routes
from twtlc.plans.charging import Detour

_STILL = Route(0, 0.0, 0, list)


class Passing(NamedTuple):
    """A disjunctive constraint: either a zone does not count, or the step `offset` from one end of
    the leg is before it, or `after` it.
    """

    zone: int
    after: bool = False
    from_arrival: bool = False
    offset: int | None = None
    """None stands for no step at all, so the zone must not count."""
    otherwise: "Passing | None" = None
    """One for the same zone that will do instead."""

    @property
    def options(self) -> list["Passing"]:
        """The plain passings of which one has to hold."""
        return [self._replace(otherwise=None), self.otherwise] if self.otherwise else [self]


class Leg(NamedTuple):
    """One way to go. One that takes no time stays where it is."""

    time: int
    cost: float
    path: Callable[[], Sequence[int]]
    passings: tuple[Passing, ...] = ()
    toll: tuple[int, int | None] | None = None
    """A zone, and the steps in it to pay for; None is all from leaving to arriving."""
    detour: "Detour | None" = None
    """Its chargers, if it stays on any."""

    def beats(self, other: "Leg") -> bool:
        """Whether it can stand in for another."""
        tolls = self.toll and other.toll and self.toll[0] == other.toll[0]
        cheaper = tolls and self.toll and other.toll and (self.toll[1] or 0) <= (other.toll[1] or 0)
        looser = all(any(_implies(b, a) for b in other.passings) for a in self.passings)
        no_worse = self.time <= other.time and self.cost <= other.cost
        return no_worse and looser and bool(cheaper or not self.toll)


def _implies(a: Passing, b: Passing) -> bool:
    if a.otherwise or b.otherwise:
        return all(any(_implies(x, y) for y in b.options) for x in a.options)
    if a.zone != b.zone or a.offset is None or b.offset is None:
        return a.zone == b.zone and a.offset is None
    return a[:3] == b[:3] and (a.offset <= b.offset if a.after else a.offset >= b.offset)


Possible = Callable[[Passing], bool]
"""False for a passing that the times of the two services rule out."""


class Legs:
    """The legs between the targets of a travel table. Paths are positions in that graph."""

    def __init__(self, travel: Travel) -> None:
        self._graph, self._sites, self._longest = travel.graph, travel.targets, travel.longest
        self.routes, self._limits = travel.routes, Routing.current()
        self.zones: list[KeepOut] = []
        self._trees: dict[tuple[object, ...], dict[int, list[Route]]] = {}
        self._layers: dict[tuple[object, ...], tuple[Graph, int]] = {}
        self._touched: dict[tuple[object, ...], set[int]] = {}

    def standing(self, place: int, zones: list[int], possible: Possible) -> list[Leg]:
        """The ways to stay at a place while some zones may count."""
        legs = [Leg(0, 0.0, list)]
        for z in [z for z in zones if place in self.zones[z].places][: self._limits.most_zones]:
            zone, before = self.zones[z], legs
            if zone.toll is not None:
                ways = [Passing(z), Passing(z, offset=1), Passing(z, True, True, 0)]
                legs = [leg._replace(toll=leg.toll or (z, None)) for leg in before]
            elif not zone.longest_stay:
                ways, legs = (
                    [Passing(z), Passing(z, False, True, 0), Passing(z, True, False, 0)],
                    [],
                )
            else:
                continue
            legs += [_with(leg, way) for leg in before for way in ways if possible(way)]
        return legs

    def driving(self, source: int, target: int, zones: list[int], possible: Possible) -> list[Leg]:
        """The ways to drive from one place to another, or round to the same."""
        if not zones:
            return [Leg(r.time, r.cost, r.path) for r in self.routes(source).get(target, ())]
        kept: list[Leg] = []
        found = self._branch(source, target, frozenset(), [], zones, possible)
        for leg in sorted(found, key=lambda leg: (leg.cost, leg.time, len(leg.passings))):
            if not any(other.beats(leg) for other in kept):
                kept.append(leg)
        return kept

    def _branch(
        self,
        source: int,
        target: int,
        avoided: frozenset[int],
        crossed: list[list[int]],
        zones: list[int],
        possible: Possible,
    ) -> Iterator[Leg]:
        """The legs for walks that touch each zone in `crossed`, and no place in `avoided`."""
        if not avoided.isdisjoint((source, target)):
            return
        touched = self._touches(source, target, avoided)
        z = next((z for z in zones if not touched.isdisjoint(self.zones[z].places)), None)
        if z is None or len(crossed) == self._limits.most_zones:
            yield from self._combine(source, target, avoided, crossed, possible)
            return
        zone = self.zones[z]
        kin = [x for x in zones if x == z or _are_kin(zone, self.zones[x])]
        rest = [other for other in zones if other not in kin]
        if zone.is_strict:
            yield from self._branch(source, target, avoided | zone.places, crossed, rest, possible)
            for x in kin:
                ways = Passing(x), Passing(x, offset=0), Passing(x, True, True, 0)
                if not any(map(possible, ways)):
                    return
        yield from self._branch(source, target, avoided, [*crossed, kin], rest, possible)

    def _touches(self, source: int, target: int, avoided: frozenset[int]) -> set[int]:
        if (key := (source, target, avoided)) not in self._touched:
            edges = [
                e for route in self.routes(source, avoided).get(target, ()) for e in route.path()
            ]
            self._touched[key] = {source, *self._graph.head[edges].tolist()} if edges else set()
        return self._touched[key]

    def _combine(
        self,
        source: int,
        target: int,
        avoided: frozenset[int],
        crossed: list[list[int]],
        can: Possible,
    ) -> Iterator[Leg]:
        """A walk has a form for each zone, and is no better than any. The dearest has the path."""
        plain = [Leg(r.time, r.cost, r.path) for r in self.routes(source, avoided).get(target, ())]
        forms: list[list[Leg]] = []
        loose = []
        for kin in crossed:
            for z in kin:
                # A job's zone mostly begins and ends at its own services, and so within no leg.
                if len(forms) < self._limits.most_zones and not (
                    kin[1:] and self.zones[z].job is not None
                ):
                    ways = self._forms(source, target, avoided, z, plain)
                    own = [way for way in ways if all(map(can, way.passings))]
                    if not forms or prod(map(len, forms)) * len(own) <= self._limits.most_legs:
                        forms.append(own)
                        continue
                if self.zones[z].is_strict:
                    early, late = self._touching(source, target, avoided, z)
                    loose.append(early._replace(otherwise=late))
        for legs in product(*forms or [plain]):
            dearest = max(legs, key=lambda leg: (leg.cost, leg.time, not leg.passings))
            passings = (*(each for leg in legs for each in leg.passings), *loose)
            toll = next((leg.toll for leg in legs if leg.toll), None)
            yield Leg(max(leg.time for leg in legs), dearest.cost, dearest.path, passings, toll)

    def _touching(
        self, source: int, target: int, avoided: frozenset[int], z: int
    ) -> tuple[Passing, Passing]:
        """That a walk can touch a zone before it counts, and that it can after."""
        places, longest = self.zones[z].places - avoided, self._longest
        out, back = self.routes(source, avoided), self.routes(target, avoided, backwards=True)
        head = 0 if source in places else _soonest(out, places, longest)
        tail = 0 if target in places else _soonest(back, places, longest)
        return Passing(z, offset=head), Passing(z, True, True, -tail)

    def _forms(
        self, source: int, target: int, avoided: frozenset[int], z: int, plain: list[Leg]
    ) -> Iterator[Leg]:
        zone = self.zones[z]
        places = sorted(zone.places - avoided)
        out, back = self.routes(source, avoided), self.routes(target, avoided, backwards=True)
        early, late = self._touching(source, target, avoided, z)
        yield from (_with(leg, Passing(z)) for leg in plain)
        if not zone.is_strict:
            early = early._replace(offset=max(early.offset or 0, int(zone.toll is not None)))
            yield from (_with(leg, each) for leg in plain for each in (early, late))
            yield from self._counted(source, target, avoided, z)
            return
        inside = {source, target} <= zone.places
        detours = self._out_and_back(source, target, avoided, zone) if inside else plain
        yield from (_with(leg, early, late) for leg in detours)
        if target in zone.places:
            yield from (_with(leg, Passing(z, False, True, 0)) for leg in plain)
        else:
            around = self.routes(target, avoided | zone.places, backwards=True)
            yield from self._via(z, places, out | {source: [_STILL]}, around, after=False)
        if source in zone.places:
            yield from (_with(leg, Passing(z, True, False, 0)) for leg in plain)
        else:
            around = self.routes(source, avoided | zone.places)
            yield from self._via(z, places, around, back | {target: [_STILL]}, after=True)

    def _out_and_back(
        self, source: int, target: int, avoided: frozenset[int], zone: KeepOut
    ) -> list[Leg]:
        """No walk that is out of a zone at some step is faster or cheaper than this one."""
        graph, ways = self._graph, self._exits(source, zone, avoided)
        heads = graph.head[[edge for _, _, edge in ways]].tolist()
        back = routes(graph.backwards, target, heads, Bounds(barriers=avoided)) | {target: [_STILL]}
        legs = [
            _joined(graph, out, back[head][-1])._replace(time=time + back[head][0].time)
            for (out, time, _), head in zip(ways, heads, strict=True)
            if head in back
        ]
        cheapest = sorted(legs, key=lambda leg: leg.cost)[:1]
        return [leg._replace(time=min(each.time for each in legs)) for leg in cheapest]

    def _exits(
        self, place: int, zone: KeepOut, avoided: frozenset[int]
    ) -> list[tuple[Route, int, int]]:
        """For each edge that leads off a zone, the cheapest route along it and the least time."""
        graph, out = self._graph, self.routes(place, avoided) | {place: [_STILL]}
        inside = graph.mask(zone.places)
        edges = np.flatnonzero(inside[graph.tail] & (~inside[graph.head] | (graph.time > 1)))

        def along(edge: int, ways: list[Route]) -> tuple[Route, int, int]:
            way, time, cost = ways[-1], int(graph.time[edge]), float(graph.cost[edge])
            route = Route(way.time + time, way.cost + cost, 0, lambda: [*way.path(), edge])
            return route, ways[0].time + time, edge

        return [along(e, out[tail]) for e in edges.tolist() if (tail := int(graph.tail[e])) in out]

    def _via(
        self,
        z: int,
        places: list[int],
        out: dict[int, list[Route]],
        back: dict[int, list[Route]],
        *,
        after: bool,
    ) -> list[Leg]:
        """The best routes by the last touch before a zone counts, or by the first `after`."""

        def leg(first: Route, second: Route) -> Leg:
            passing = Passing(z, after, after, -second.time if after else first.time)
            return _with(_joined(self._graph, first, second), passing)

        pairs = (pair for x in places for pair in product(out.get(x, ()), back.get(x, ())))
        kept: list[Leg] = []
        for each in sorted((leg(*pair) for pair in pairs), key=_tightness):
            if not any(other.beats(each) for other in kept):
                kept.append(each)
        if rest := kept[
            self._limits.most_forms :
        ]:  # One that is as good as all of these stands in for them.
            loosest = min(rest, key=lambda each: _tightness(each)[2]).passings
            merged = rest[0]._replace(time=min(each.time for each in rest), passings=loosest)
            return [*kept[: self._limits.most_forms], merged]
        return kept

    def _counted(self, source: int, target: int, avoided: frozenset[int], z: int) -> Iterator[Leg]:
        """Routes on copies of the map, one for each count of steps in the zone."""
        zone, size = self.zones[z], self._graph.size
        graph, count = self._layered(zone, avoided)
        start = source + size * (zone.toll is None and source in zone.places)
        if (key := (start, avoided, zone.places, zone.longest_stay)) not in self._trees:
            targets = [site + size * n for site in self._sites for n in range(count)]
            self._trees[key] = routes(graph, start, targets, Bounds(self._longest))
        for n in range(count):
            for route in self._trees[key].get(target + size * n, ()):
                toll = (z, n) if n and zone.toll is not None else None
                yield Leg(route.time, route.cost, _on_the_map(graph, route), (), toll)

    def _layered(self, zone: KeepOut, avoided: frozenset[int]) -> tuple[Graph, int]:
        """The last copy stands for any higher count too, unless no stay may be that long."""
        if (key := (avoided, zone.places, zone.longest_stay)) not in self._layers:
            graph = self._graph.keeping(~self._graph.mask(avoided)[self._graph.head])
            inside, size = graph.mask(zone.places)[graph.head], graph.size
            wanted = zone.longest_stay or min(
                len(zone.places), 2 * int(len(zone.places) ** 0.5) + 2
            )
            count = min(wanted, max(self._limits.most_layered_edges // max(len(inside), 1), 1)) + 1
            layer = np.arange(count, dtype=np.int32)[:, None]
            onto = np.where(inside & (graph.time == 1), layer, 0) if zone.longest_stay else layer
            onto = onto + inside
            if not zone.longest_stay or count <= zone.longest_stay:
                onto = np.minimum(onto, count - 1)
            layered = Graph(
                size * count,
                (graph.tail + size * layer).ravel().astype(np.int32),
                (graph.head + size * onto).ravel().astype(np.int32),
                np.tile(graph.time, count),
                np.tile(graph.cost, count),
                np.tile(graph.edge, count),
            )
            self._layers[key] = layered.keeping(layered.head < layered.size), count
        return self._layers[key]

    def step_off(self, place: int) -> Leg | None:
        """The cheapest edge out of a place."""
        graph = self._graph
        edge = min(
            range(graph.first[place], graph.first[place + 1]), key=graph.cost.item, default=None
        )
        return None if edge is None else Leg(1, float(graph.cost[edge]), lambda: [edge])

    def way_out(self, place: int, zones: list[int]) -> Leg | None:
        """The cheapest way off the zones that a place is in, to another place or onto an edge."""
        exits = [way for z in zones for way, _, _ in self._exits(place, self.zones[z], frozenset())]
        cheapest = min(exits, key=lambda way: way.cost, default=None)
        return cheapest and Leg(1, cheapest.cost, cheapest.path)


def _are_kin(a: KeepOut, b: KeepOut) -> bool:
    return a.is_strict and b.is_strict and a.places == b.places


def _joined(graph: Graph, first: Route, second: Route) -> Leg:
    """A route, and then one that was found backwards."""

    def path() -> list[int]:
        return [*first.path(), *graph.backwards.edge[list(second.path())[::-1]]]

    return Leg(first.time + second.time, first.cost + second.cost, path)


def _with(leg: Leg, *passings: Passing) -> Leg:
    return leg._replace(passings=(*leg.passings, *passings))


def _soonest(tree: dict[int, list[Route]], places: Iterable[int], otherwise: int) -> int:
    return min((tree[place][0].time for place in places if place in tree), default=otherwise)


def _tightness(leg: Leg) -> tuple[float, int, int]:
    return leg.cost, leg.time, abs(leg.passings[0].offset or 0)


def _on_the_map(layered: Graph, route: Route) -> Callable[[], Sequence[int]]:
    return lambda: layered.edge[list(route.path())].tolist()
