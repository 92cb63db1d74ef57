"""Good routes through any number of visits, by ruin and recreate. It proves nothing.

Each move takes a few orders that lie near each other off their routes, and inserts them again where
they cost least. A move that makes things a little worse is accepted, ever more rarely.
"""

from collections.abc import Iterator, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple

from twtlc.engines.routing.itinerary import Itineraries, Itinerary
from twtlc.engines.routing.visits import Visits
from twtlc.limits import tick

_MOST_RUINED = 12
_HOT, _COLD = 2, 0.1
"""The usual worsening at the start and at the end, as a share of a leg's price."""
_SLICE = 50_000
"""The work between two pauses."""


class Draft(NamedTuple):
    """An itinerary for each robot, the orders that are on none, and what it all costs."""

    cost: float
    routes: list[Itinerary]
    left_out: list[int]


class Insertion:
    """The search, with `margin` steps to spare on each leg. It goes on from its best draft."""

    def __init__(self, visits: Visits, margin: int = 0) -> None:
        self._visits, self._orders, self._random = visits, visits.orders, Random(0)
        self._itineraries = Itineraries(visits, margin)
        self._order_of = {
            visit: n for n, order in enumerate(self._orders) for p in order.parts for visit in p
        }
        prices = [way.price for own in visits.ways.values() for _, way in own]
        fines = visits.rate + sum(fine for _, fine in visits.dues.values())
        last = max((visits.window(stop)[1] for stop in visits.stops), default=0)
        self._dear = len(visits.bits) * (max(prices, default=0) + 1) + fines * last
        """The price of leaving out an order that has no forfeit."""
        self._best = self._first()

    @property
    def best(self) -> Draft | None:
        """The best draft, if it makes every visit that must be made."""
        lacks = self._best and any(self._orders[n].forfeit == inf for n in self._best.left_out)
        return None if lacks else self._best

    def anneal(self, moves: int) -> Iterator[int]:
        """Make some moves for each order. Yields the work done since it last did."""
        if not (current := self._best):
            return
        made = sum(len(route.stops) - 1 for route in current.routes)
        leg, moves = sum(r.cost for r in current.routes) / max(made, 1), moves * len(self._orders)
        best, done = current, self._itineraries.work
        for move in range(moves):
            heat = leg * _HOT * (_COLD / _HOT) ** (move / moves)
            ceiling = current.cost - heat * log(1 - self._random.random())
            if (rest := self._ruined(current)) and (draft := self._recreated(*rest, ceiling)):
                current = draft
                self._best = best = min(best, draft, key=lambda each: each.cost)
            work = self._itineraries.work + (move + 1) * 5 * (made + len(current.routes))
            if work > done + _SLICE or move == moves - 1:
                yield work - done
                done = work

    def _first(self) -> Draft | None:
        most = len(self._visits.bits)
        starts = [(each,) for each in self._visits.origins for _ in each.members[:most]]
        routes = [route for stops in starts if (route := self._itineraries.through(stops))]
        if len(routes) < len(starts):
            return None
        return self._recreated(routes, list(range(len(self._orders))), inf)

    def _ruined(self, draft: Draft) -> tuple[list[Itinerary], list[int]] | None:
        """The routes without some orders, and all the orders that are then left out."""
        pick, order_of = self._random, self._order_of
        made = [stop for route in draft.routes for stop in route.stops[1:]]
        pick.shuffle(made)
        if made and (kind := pick.random()) < 0.8:
            seed = made[0]
            made.sort(key=lambda stop: self._itineraries.distance(seed, stop))
            own = next(route.stops for route in draft.routes if seed in route.stops)
            made[:0] = own[1:] if kind < 0.1 else own[own.index(seed) :][: pick.randint(1, 4)]
        near = list(dict.fromkeys(order_of[stop.visit] for stop in made))
        taken, kept = near[: pick.randint(2, _MOST_RUINED)], []
        for route in draft.routes:
            stops = tuple(s for s in route.stops if s.members or order_of[s.visit] not in taken)
            if not (rest := route if stops == route.stops else self._itineraries.through(stops)):
                return None
            kept.append(rest)
        return kept, taken + draft.left_out

    def _recreated(
        self, routes: list[Itinerary], orders: list[int], ceiling: float
    ) -> Draft | None:
        """Insert some orders in a random sequence. None as soon as that costs over `ceiling`."""
        self._random.shuffle(orders)
        forfeits, cost, left_out = 0.0, self._cost(routes), []
        for number in orders:
            tick()
            parts, forfeit = self._orders[number]
            fuller: list[Itinerary] | None = routes
            for part in parts:
                fuller = fuller and self._with(fuller, tuple(part))
            # Orders that are too dear alone may pay together.
            worth = forfeit * (1 + 2 * self._random.random() ** 4) if forfeit < inf else inf
            if fuller and (dearer := self._cost(fuller)) - cost <= worth:
                routes, cost = fuller, dearer
            else:
                left_out.append(number)
                forfeits += forfeit if forfeit < inf else self._dear
            if cost + forfeits > ceiling:
                return None
        return Draft(cost + forfeits, routes, left_out)

    def _cost(self, routes: Sequence[Itinerary]) -> float:
        late = max((route.finish for route in routes), default=0) - self._visits.soonest
        return sum(route.cost for route in routes) + self._visits.rate * max(late, 0)

    def _with(self, routes: list[Itinerary], part: tuple[int, ...]) -> list[Itinerary] | None:
        """The routes with some visits added to the one on which they cost least."""
        rate, least, best = self._visits.rate, inf, None
        finish = max(self._visits.soonest, *(route.finish for route in routes))
        for robot, route in enumerate(routes):
            for longer in self._itineraries.longer(route, part):
                extra = longer.cost - route.cost + rate * max(longer.finish - finish, 0)
                if extra < least:
                    least, best = extra, (robot, longer)
        return best and [*routes[: best[0]], best[1], *routes[best[0] + 1 :]]
