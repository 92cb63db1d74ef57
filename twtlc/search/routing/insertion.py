"""Good routes through any number of visits, by ruin and recreate. It proves nothing.

Each move takes a few orders that lie near each other off their routes, and inserts them again where
they cost least. A move that makes things a little worse is accepted, ever more rarely.
"""

from bisect import insort
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf, log
from random import Random
from typing import NamedTuple

from twtlc.limits import tick
from twtlc.search.routing.stops import Stop
from twtlc.search.routing.visits import Visits, Way

_WIDTH = 3
"""How many positions for one visit of a job are tried with the next."""
_MOST_RUINED = 8
_HOT, _COLD = 2, 0.1
"""The usual worsening at the start and at the end, as a share of a leg's price."""
_NO_WAY = Way(inf, 0)


class _Route(NamedTuple):
    cost: float
    finish: int
    stops: tuple[Stop, ...]


class _Draft(NamedTuple):
    """A route for each robot, the orders that are on none, and what it all costs."""

    cost: float
    routes: list[_Route]
    left_out: list[int]


class Insertion:
    """The search. It goes on from its best routes each time."""

    def __init__(self, visits: Visits) -> None:
        self._visits, self._random = visits, Random(0)
        self._ways = {
            tail: dict(sorted(own, key=lambda each: each[1], reverse=True))
            for tail, own in visits.ways.items()
        }
        self._choices: dict[tuple[Stop, Stop], list[Way]] = {}
        for tail, own in visits.ways.items():
            for head, way in own:
                insort(self._choices.setdefault((tail, head), []), way)
        self._edges = dict.fromkeys(visits.bits, 0)
        """The spans that begin or end at each visit."""
        for n, span in enumerate(visits.spans):
            self._edges[span.first] |= 1 << n
            self._edges[span.last] |= 1 << n
        self._windows = {stop: visits.window(stop) for stop in visits.stops}
        self._stops: dict[tuple[int, int], list[Stop]] = {}
        for stop in visits.stops:
            self._stops.setdefault((stop.squad, stop.visit), []).append(stop)
        self._lags: dict[int | None, list[tuple[int, int]]] = {}
        for first, second, lag in visits.lags:
            self._lags.setdefault(second, []).append((first, lag))
        self._orders = visits.orders
        self._order_of = {
            visit: n for n, order in enumerate(self._orders) for p in order.parts for visit in p
        }
        prices = [way.price for own in self._ways.values() for way in own.values()]
        fines = visits.rate + sum(fine for _, fine in visits.dues.values())
        last = max((closes for _, closes in self._windows.values()), default=0)
        self._dear = len(visits.bits) * (max(prices, default=0) + 1) + fines * last
        """The price of leaving out an order that has no forfeit."""
        self._added = lru_cache(maxsize=20_000)(self._add)
        self._best: _Draft | None = None

    def improve(self, moves: int) -> list[list[Stop]] | None:
        """Routes that are better than those before, and that make every visit that must be made."""
        before = self._best
        if (current := before or self._first()) is None:
            return None
        best, leg = current, self._leg(current)
        for move in range(moves):
            tick()
            heat = leg * _HOT * (_COLD / _HOT) ** (move / moves)
            ceiling = current.cost - heat * log(1 - self._random.random())
            if (rest := self._ruined(current)) and (draft := self._recreated(*rest, ceiling)):
                current = draft
                best = min(best, draft, key=lambda each: each.cost)
        self._best = best
        if best is before or any(self._orders[n].forfeit == inf for n in best.left_out):
            return None
        return [list(route.stops) for route in best.routes]

    def _first(self) -> _Draft | None:
        most = len(self._visits.bits)
        starts = [(each,) for each in self._visits.origins for _ in each.members[:most]]
        routes = [route for stops in starts if (route := self._timed(stops))]
        if len(routes) < len(starts):
            return None
        return self._recreated(routes, list(range(len(self._orders))), inf)

    def _leg(self, draft: _Draft) -> float:
        made = sum(len(route.stops) - 1 for route in draft.routes)
        return sum(route.cost for route in draft.routes) / max(made, 1)

    def _ruined(self, draft: _Draft) -> tuple[list[_Route], list[int]] | None:
        """The routes without some orders, and all the orders that are then left out."""
        pick, routes = self._random, draft.routes
        made = [stop for route in routes for stop in route.stops[1:]]
        pick.shuffle(made)
        if made and (kind := pick.random()) < 0.8:
            seed, ways = made[0], self._ways
            made.sort(
                key=lambda s: min(ways[seed].get(s, _NO_WAY), ways[s].get(seed, _NO_WAY)).price
            )
            own = next(route.stops for route in routes if seed in route.stops)
            made = [
                *(own[1:] if kind < 0.1 else own[own.index(seed) :][: pick.randint(1, 4)]),
                *made,
            ]
        near = list(dict.fromkeys(self._order_of[stop.visit] for stop in made))
        taken, kept = near[: pick.randint(2, _MOST_RUINED)], []
        for route in routes:
            stops = tuple(
                s for s in route.stops if s.members or self._order_of[s.visit] not in taken
            )
            if (rest := route if stops == route.stops else self._timed(stops)) is None:
                return None
            kept.append(rest)
        return kept, taken + draft.left_out

    def _recreated(self, routes: list[_Route], orders: list[int], ceiling: float) -> _Draft | None:
        """Insert some orders in a random sequence. None as soon as that costs over `ceiling`."""
        self._random.shuffle(orders)
        forfeits, cost, left_out = 0.0, self._cost(routes), []
        for number in orders:
            tick()
            parts, forfeit = self._orders[number]
            fuller: list[_Route] | None = routes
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
        return _Draft(cost + forfeits, routes, left_out)

    def _cost(self, routes: Sequence[_Route]) -> float:
        late = max(route.finish for route in routes) - self._visits.soonest
        return sum(route.cost for route in routes) + self._visits.rate * max(late, 0)

    def _with(self, routes: list[_Route], part: tuple[int, ...]) -> list[_Route] | None:
        """The routes with some visits added to the one on which they cost least."""
        rate, least, best = self._visits.rate, inf, None
        finish = max(self._visits.soonest, *(route.finish for route in routes))
        for robot, route in enumerate(routes):
            for longer in self._added(route, part):
                if (
                    extra := longer.cost - route.cost + rate * max(longer.finish - finish, 0)
                ) < least:
                    least, best = extra, (robot, longer)
        return best and [*routes[: best[0]], best[1], *routes[best[0] + 1 :]]

    def _add(self, route: _Route, part: tuple[int, ...]) -> list[_Route]:
        """The few cheapest ways to make some visits on a route."""
        routes = [route]
        for visit in part:
            tries = [each for own in routes for each in self._positions(own, visit)]
            tries.sort(key=lambda each: each[0])
            routes = []
            for least, stops, at, stop in tries:
                if len(routes) == _WIDTH and least >= routes[-1].cost:
                    break
                if longer := self._timed((*stops[:at], stop, *stops[at:])):
                    routes = sorted([*routes, longer], key=lambda each: each.cost)[:_WIDTH]
        return routes

    def _positions(
        self, route: _Route, visit: int
    ) -> Iterable[tuple[float, tuple[Stop, ...], int, Stop]]:
        """Where a visit may go, each with what the route then costs if that makes nothing late."""
        visits, stops, ways = self._visits, route.stops, self._ways
        first, last, bit = 1, len(stops), visits.bits[visit]
        for at in range(1, len(stops)):
            if visits.after[other := stops[at].visit] & bit:
                first = at + 1
            elif visits.after[visit] & visits.bits[other]:
                last = min(last, at)
        for stop in self._stops.get((stops[0].squad, visit), ()):
            for at in range(first, last + 1):
                onward = ways[tail := stops[at - 1]]
                if at < len(stops):
                    detour = ways[stop].get(stops[at], _NO_WAY).price - onward[stops[at]].price
                else:
                    detour = visits.endings[stop].price - visits.endings[tail].price
                if (least := route.cost + onward.get(stop, _NO_WAY).price + detour) < inf:
                    yield least, stops, at, stop

    def _timed(self, stops: tuple[Stop, ...]) -> _Route | None:
        """A route at its earliest. A visit is put off if a later one would lag too far behind."""
        visits, held = self._visits, dict[int, int]()
        for _ in stops:
            tail, made, waits = stops[0], dict[int, tuple[int, int]](), False
            cost, step, driven, spans = 0.0, tail.leave.offset, 0, 0
            for stop in stops[1:]:
                price, time, barred = self._ways[tail].get(stop, _NO_WAY)
                if barred & spans:
                    free = (way for way in self._choices[tail, stop] if not way.barred & spans)
                    price, time, _ = next(free, _NO_WAY)
                (opens, closes), visit, tail = self._windows[stop], stop.visit, stop
                step, driven = max(step + time, opens, held.get(visit, 0)), driven + time
                made[visit], spans = (step, driven), spans ^ self._edges[visit]
                if step > closes:
                    return None
                cost += price
                if visit in visits.dues:
                    cost += visits.dues[visit][1] * max(step - visits.dues[visit][0], 0)
                for first, lag in self._lags.get(visit, ()):
                    if first not in made:
                        continue
                    if driven - made[first][1] > lag:
                        return None
                    if step - made[first][0] > lag:
                        held[first], waits = step - lag, True
            if not waits:
                price, time, _ = visits.endings[tail]
                return _Route(cost + price, step + time, stops) if cost + price < inf else None
        return None
