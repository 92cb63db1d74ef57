"""The part of a routing model that each robot's route decides alone.

A *visit* is a call that needs one robot, and that is either certain or left out only at a price.
Leaving the other calls out of a plan's routes makes them no slower and no dearer. What is asked and
charged here holds of any routes that the model allows, and no price is counted twice. So the best
routes through the visits bound the model, and good ones are a guess at its solution.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, permutations
from math import inf
from typing import NamedTuple

from twtlc.engines.routing.calls import Calls
from twtlc.engines.routing.clock import Moment, TimedModel
from twtlc.engines.routing.legs import Proviso
from twtlc.engines.routing.network import Network
from twtlc.engines.routing.stops import Arc, Stop
from twtlc.ir.formula import Then
from twtlc.solvers.constraints import TRUE, Variable


class Way(NamedTuple):
    """A leg's price, and the least time from one arrival to the next."""

    price: float
    time: int
    barred: int = 0
    """A bit for each of the `spans` within which a zone forbids it."""


class Span(NamedTuple):
    """The legs of a route from one visit to another, and some zones that bind its robot."""

    first: int
    last: int
    zones: set[int]


class Order(NamedTuple):
    """Visits that are all made, or all left out at a `forfeit`. Each of `parts` is on one route."""

    parts: list[list[int]]
    forfeit: float


class Visits:
    """Each is named by its call's number. A set of them is a sum of `bits`."""

    def __init__(
        self,
        model: TimedModel,
        calls: Calls,
        network: Network,
        finish: Moment,
        prices: Mapping[Variable, int],
    ) -> None:
        self._model, self._calls, self._prices = model, calls, prices
        self.origins = network.origins
        numbers = visits_of(model, calls)
        self.bits = {c: 1 << n for n, c in enumerate(numbers)}
        self.alone = sum(len(origin.members) for origin in self.origins) == 1
        self.orders = self._orders()
        self.stops = [stop for _, own in network.squads for stop in own if stop.call in self.bits]
        self.before, self.after = dict.fromkeys(numbers, 0), dict.fromkeys(numbers, 0)
        """The visits that must precede each on its route, and those that cannot."""
        self.lags: list[tuple[int, int, int]] = []
        """Two visits on one route, and the most by which the second follows the first."""
        self._relate()
        self.spans = self._spans()
        self.ways = {
            stop: [(arc.head, self._way(arc)) for arc in self._onward(stop) if arc.head]
            for stop in [*self.origins, *self.stops]
        }
        self.entries = self._least_entries()
        """What each visit costs at least, made or not."""
        self.dues = self._dues()
        """For some visits, the last step that is not late, and the price of each one after."""
        self.endings = self._endings(network)
        """From each stop, the least that a route costs and takes until the mission finishes."""
        self.rate = prices.get(finish.clock, 0)
        self.soonest = model.range(finish)[0]
        """A finish after this step costs `rate` for each step."""

    @property
    def entwined(self) -> bool:
        """Whether many have several places, or follow others as drops follow pick-ups."""
        places = {(stop.call, stop.place) for stop in self.stops}
        followers = sum(map(bool, self.before.values()))
        return len(places) > 2 * len(self.bits) or 4 * followers > len(self.bits)

    def detours(self, routes: Iterable[Sequence[Stop]]) -> Iterator[Arc]:
        """The arcs from a start or a visit to a visit that some routes do not take."""
        taken = {pair for route in routes for pair in pairwise(route)}
        for tail in self.ways:
            yield from (arc for arc in self._onward(tail) if (tail, arc.head) not in taken)

    def window(self, stop: Stop) -> tuple[int, int]:
        """The first and the last step for arriving at a stop."""
        return self._model.range(stop.arrive)

    def _onward(self, stop: Stop) -> list[Arc]:
        return [arc for arc in stop.out_of if arc.head and arc.head.call in self.bits]

    def _orders(self) -> list[Order]:
        parts: dict[tuple[Variable, object], list[int]] = defaultdict(list)
        for c in self.bits:
            call = self._calls.calls[c]
            job = self._calls.errands[call.errand].job
            parts[call.active, job or c].append(c)
        orders = [Order([part], inf) for (active, _), part in parts.items() if active == TRUE]
        for active, swaps in self._model.forfeits.items():
            if own := [part for key, part in parts.items() if key[0] == active]:
                orders.append(Order(own, min(self._prices.get(swap, 0) for swap in swaps)))
        return orders

    def _way(self, arc: Arc) -> Way:
        assert arc.head
        stay = _stay(arc.tail)
        time = stay + arc.leg.time if arc.leg.time else min(stay, 0)
        least = self._model.gap(arc.tail.arrive, arc.head.arrive)[0]
        barred = sum(1 << n for n, span in enumerate(self.spans) if self._bars(span, arc))
        return Way(self._prices.get(arc.robots, 0), max(time, least), barred)

    def _spans(self) -> list[Span]:
        calls, spans = self._calls, dict[tuple[int, int], set[int]]()
        if any(_stay(stop) < 0 for stop in self.stops):
            return []
        by_clock = {calls.calls[c].arrive.clock: c for c in self.bits}
        for z, zone in enumerate(calls.zones):
            a, b = by_clock.get(zone.first.clock), by_clock.get(zone.last.clock)
            if a is not None and b is not None and self.before[b] & self.bits[a]:
                call = calls.calls[a]
                binds = zone.job in (None, calls.errands[call.errand].job)
                if binds and zone.active in (TRUE, call.active):
                    spans.setdefault((a, b), set()).add(z)
        return [Span(*ends, zones) for ends, zones in spans.items()]

    def _bars(self, span: Span, arc: Arc) -> bool:
        """Whether a leg fails a proviso at whatever steps it is driven between a span's visits."""
        calls, gap, time = self._calls, self._model.gap, arc.leg.time

        def fails(proviso: Proviso) -> bool:
            zone = calls.zones[proviso.zone]
            if proviso.offset is None:
                return True
            if proviso.after:
                early = 0 if proviso.from_arrival else time
                step = calls.calls[span.last].arrive.after(proviso.offset - early)
                return gap(zone.last, step)[1] <= 0
            late = _stay(arc.tail) + (time if proviso.from_arrival else 0)
            return (
                gap(calls.calls[span.first].arrive.after(proviso.offset + late), zone.first)[1] <= 0
            )

        provisos = (each for each in arc.leg.provisos if each.zone in span.zones)
        return time > 0 and any(all(map(fails, each.options)) for each in provisos)

    def _precedes(self, a: int, b: int) -> bool:
        first, second, errands = self._calls.calls[a], self._calls.calls[b], self._calls.errands
        resumed = second.resumes and b == a + 1
        return resumed or errands[first.errand].relation(errands[second.errand]) == (Then, True)

    def _is_before(self, a: int, b: int) -> bool:
        first, second = self._calls.calls[a], self._calls.calls[b]
        return self._precedes(a, b) or self._model.gap(first.arrive, second.arrive)[0] > 0

    def _relate(self) -> None:
        parts = {c: part for order in self.orders for part in order.parts for c in part}
        for a, b in permutations(self.bits, 2):
            if not self._precedes(a, b):
                continue
            self.after[a] |= self.bits[b]
            first, second = self._calls.calls[a], self._calls.calls[b]
            if first.active == second.active and (self.alone or parts[a] is parts[b]):
                self.before[b] |= self.bits[a]
                if (lag := self._model.lag(first.arrive, second.arrive, first.active)) < inf:
                    self.lags.append((a, b, int(lag)))

    def _least_entries(self) -> dict[int, float]:
        entries = dict.fromkeys(self.bits, inf)
        for head, way in (each for own in self.ways.values() for each in own):
            entries[head.visit] = min(entries[head.visit], way.price)
        for parts, left in self.orders:
            for visit in (visit for part in parts for visit in part if left < inf):
                entries[visit] = min(entries[visit], left)
                left -= entries[visit]
        return entries

    def _dues(self) -> dict[int, tuple[int, int]]:
        dues, counted = {}, set[Variable]()
        for c in self.bits:
            call = self._calls.calls[c]
            for due, late in self._model.dues(call.arrive, call.active):
                if c not in dues and counted.isdisjoint(late):
                    counted.update(late)
                    dues[c] = due, min(self._prices.get(steps, 0) for steps in late)
        return dues

    def _endings(self, network: Network) -> dict[Stop, Way]:
        """Where a squad has to gather after all the visits, each route ends with a leg to there."""
        endings = {}
        for number, (squad, stops) in enumerate(network.squads):
            goals = network.gatherings(squad, stops)
            last = [own for c, own in goals if all(self._is_before(a, c) for a in self.bits)]
            origins = [origin for origin in self.origins if origin.squad == number]
            for stop in [*origins, *(stop for stop in stops if stop.call in self.bits)]:
                endings[stop] = self._ending(stop, last)
        return endings

    def _ending(self, stop: Stop, gatherings: Sequence[Collection[Stop]]) -> Way:
        price: float = self._prices.get(stop.sidestep.robots, 0) if stop.sidestep else 0
        time = max(_stay(stop), 0)
        for goals in gatherings:
            ways = [self._way(arc) for arc in stop.out_of if arc.head in goals]
            price = max(price, min((way.price for way in ways), default=inf))
            time = max(time, min((way.time for way in ways), default=0))
        return Way(price, time)


def visits_of(model: TimedModel, calls: Calls) -> list[int]:
    """The numbers of the calls that are visits."""
    return [
        c
        for c, call in enumerate(calls.calls)
        if call.active == TRUE or call.active in model.forfeits
        if [demand.least for demand in call.demands] == [1]
    ]


def _stay(stop: Stop) -> int:
    """How long a robot stays at a stop, at least. Slack can make that negative."""
    return stop.leave.offset - stop.arrive.offset if stop.leave.clock == stop.arrive.clock else 0
