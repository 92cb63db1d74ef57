"""Legs by way of chargers, as in the path-based model of electric routing (Froger et al.).

Between two services a robot either stays on no charger, or on some chargers in turn. In the second
case it needs the charge to reach the first, arrives with no more than a full battery less the way
from the last, and gains no more than the best of their rates for each step that it has to spare.
Each such walk is no better in any of these than one of the legs here. They ignore zones.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import ceil
from typing import NamedTuple

from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph
from twtlc.graphs.travel import Route
from twtlc.ir.team import Member
from twtlc.limits import tick
from twtlc.plans.driving import drive

_STILL = Route(0, 0.0, 0, list)
_NOISE = 1e-9


class Detour(NamedTuple):
    """A route to each of some `chargers` in turn, and then one on from the last."""

    routes: tuple[Route, ...]
    chargers: tuple[int, ...]
    time: int
    cost: float
    rate: float
    needs: float
    """The charge that the first route takes."""
    uses: float = 0.0
    """The charge that the last route takes."""

    def beats(self, other: "Detour") -> bool:
        """Whether it can stand in for another."""
        ours, theirs = ((x.time, x.cost, -x.rate, x.needs, x.uses) for x in (self, other))
        return all(a <= b for a, b in zip(ours, theirs, strict=True))


class Charging:
    """The detours of the robots that are like one.

    For plans but not for bounds, it may be given fewer routes `between` two places than the travel
    table has, and its detours need not be `chained` through several chargers.
    """

    def __init__(
        self,
        fleet: Fleet,
        robot: Member,
        graph: Graph,
        between: Callable[[int, int], list[Route]] | None = None,
        *,
        chained: bool = True,
    ) -> None:
        self._rates, self._travel, self._robot = fleet.chargers, fleet.travel(graph), robot
        self._full, self._graph = robot.battery or 0.0, graph
        self._between = between or (lambda a, b: self._travel.routes(a).get(b, []))
        self._chained, self._routes = chained, cache(self._routes_in_range)
        self._reached = cache(self._reached_from)
        self.detours = cache(self._detours)

    def _drain(self, route: Route) -> float:
        return route.cost + self._robot.idle * route.time

    def _routes_in_range(self, source: int, target: int) -> list[Route]:
        found = [_STILL] if source == target else self._between(source, target)
        return [route for route in found if self._drain(route) <= self._full * (1 + _NOISE)]

    def nearest(self, place: int) -> list[Detour]:
        """The ways to a first charger."""
        return [
            Detour((route,), (charger,), route.time, route.cost, rate, self._drain(route))
            for charger, rate in self._rates.items()
            if charger == place or place not in self._rates
            for route in self._routes(place, charger)
        ]

    def _reached_from(self, place: int) -> dict[int, list[Detour]]:
        """The best ways to each charger, by a label-correcting search."""
        best: dict[int, list[Detour]] = {charger: [] for charger in self._rates}
        queue = self.nearest(place)
        for way in queue:
            tick()
            rivals = best[here := way.chargers[-1]]
            if way.time <= self._travel.longest and not any(other.beats(way) for other in rivals):
                rivals[:] = [way, *(other for other in rivals if not way.beats(other))]
                for charger, rate in self._rates.items() if self._chained else ():
                    on = way._replace(chargers=(*way.chargers, charger), rate=max(way.rate, rate))
                    queue += [_longer(on, x) for x in self._routes(here, charger) if x.time]
        return best

    def _detours(self, source: int, target: int) -> list[Detour]:
        """The best ways from one place to another that stay on a charger."""
        return undominated(
            _longer(way, route)._replace(uses=self._drain(route))
            for charger, ways in self._reached(source).items()
            if charger == target or target not in self._rates
            for route in self._routes(charger, target)
            for way in ways
        )

    def rounds(self, place: int) -> list[Detour]:
        """The ways off a charger and back, for a robot that has to arrive afresh.

        Staying beats them all, so `detours` has only those by way of a faster charger. They ask
        for no charge, as they stand for the walks by way of a slower one too.
        """
        routes = self._travel.routes(place).get(place, []) if place in self._rates else []
        return [
            Detour((_STILL, x), (place,), x.time, x.cost, self._rates[place], 0) for x in routes
        ]

    def hops(self, detour: Detour, charge: float, step: int, due: int) -> Iterator[Hop]:
        """Drive a detour, from `step` with some `charge`, so that it ends by the step `due`.

        A robot fills up, unless a faster charger comes later. The last gets all the time left.
        """
        spare, rates = due - step - detour.time, [self._rates[x] for x in detour.chargers]
        for n, route in enumerate(detour.routes):
            yield from drive(self._graph, route.path(), step, step)
            step, charge = step + route.time, charge - self._drain(route)
            if later := rates[n + 1 :]:
                wanted = self._drain(detour.routes[n + 1]) if max(later) > rates[n] else self._full
                stay = min(spare, ceil(max(wanted - charge, 0) / (rates[n] or self._full) - _NOISE))
                step, spare = step + stay, spare - stay
                charge = min(charge + stay * rates[n], self._full)
            else:
                step += spare


def _longer(way: Detour, route: Route) -> Detour:
    routes, time, cost = (*way.routes, route), way.time + route.time, way.cost + route.cost
    return way._replace(routes=routes, time=time, cost=cost)


def undominated(detours: Iterable[Detour]) -> list[Detour]:
    """Those that no other beats."""
    kept: list[Detour] = []
    for each in sorted(detours, key=lambda x: (x.cost, x.time, -x.rate, x.needs, x.uses)):
        if not any(other.beats(each) for other in kept):
            kept.append(each)
    return kept


def path_of(detour: Detour) -> Sequence[int]:
    """All its edges."""
    return [edge for route in detour.routes for edge in route.path()]
