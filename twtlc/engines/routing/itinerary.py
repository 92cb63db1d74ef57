"""One robot's way through some visits: its steps, its price, and where another visit fits."""

from collections.abc import Iterator
from functools import lru_cache
from math import inf
from typing import NamedTuple

from twtlc.engines.routing.stops import Stop
from twtlc.engines.routing.visits import Visits, Way

_WIDTH = 3
"""How many positions for one visit of a job are tried with the next."""
_NO_WAY = Way(inf, 0)


class Itinerary(NamedTuple):
    """A start and the stops after it, each with its earliest step and the time driven to it."""

    cost: float
    finish: int
    stops: tuple[Stop, ...]
    steps: tuple[int, ...]
    driven: tuple[int, ...]


class _Position(NamedTuple):
    """A stop to put in, and what the itinerary then costs if that makes nothing late."""

    cost: float
    stops: tuple[Stop, ...]
    at: int
    stop: Stop


class Itineraries:
    """Makes them. Each leg is driven the cheapest way that no zone bars, in `margin` more steps."""

    def __init__(self, visits: Visits, margin: int) -> None:
        self._visits = visits
        self._choices: dict[tuple[Stop, Stop], list[Way]] = {}
        for tail, own in visits.ways.items():
            for head, way in sorted(own, key=lambda each: each[1]):
                self._choices.setdefault((tail, head), []).append(
                    way._replace(time=way.time + margin)
                )
        self._ways: dict[Stop, dict[Stop, Way]] = {tail: {} for tail in visits.ways}
        for (tail, head), ways in self._choices.items():
            self._ways[tail][head] = ways[0]
        self._toggles = dict.fromkeys(visits.bits, 0)
        """The spans that begin or end at each visit."""
        for n, span in enumerate(visits.spans):
            self._toggles[span.first] |= 1 << n
            self._toggles[span.last] |= 1 << n
        self._windows = {stop: visits.window(stop) for stop in visits.stops}
        self._stops: dict[tuple[int, int], list[Stop]] = {}
        for stop in visits.stops:
            self._stops.setdefault((stop.squad, stop.visit), []).append(stop)
        self._lags: dict[int | None, list[tuple[int, int]]] = {}
        for first, second, lag in visits.lags:
            self._lags.setdefault(second, []).append((first, lag))
        self.longer = lru_cache(maxsize=20_000)(self._longer)
        self._limits = lru_cache(maxsize=1_000)(self._limits_of)
        self.work = 0
        """How many stops have been looked at."""

    def distance(self, a: Stop, b: Stop) -> float:
        """The price of the cheaper leg between two stops."""
        return min(self._ways[a].get(b, _NO_WAY).price, self._ways[b].get(a, _NO_WAY).price)

    def through(self, stops: tuple[Stop, ...]) -> Itinerary | None:
        """Some stops at their earliest. One is put off if a later one would lag too far behind."""
        visits, held = self._visits, dict[int, int]()
        for _ in stops:
            self.work += len(stops)
            tail, index, waits = stops[0], dict[int, int](), False
            cost, steps, driven, spans = 0.0, [tail.leave.offset], [0], 0
            for stop in stops[1:]:
                price, time, barred = self._ways[tail].get(stop, _NO_WAY)
                if barred & spans:
                    free = (way for way in self._choices[tail, stop] if not way.barred & spans)
                    price, time, _ = next(free, _NO_WAY)
                (opens, closes), visit, tail = self._windows[stop], stop.visit, stop
                if (step := max(steps[-1] + time, opens, held.get(visit, 0))) > closes:
                    return None
                index[visit], spans, cost = len(steps), spans ^ self._toggles[visit], cost + price
                steps.append(step)
                driven.append(driven[-1] + time)
                if visit in visits.dues:
                    cost += visits.dues[visit][1] * max(step - visits.dues[visit][0], 0)
                for first, lag in self._lags.get(visit, ()):
                    if first in index and driven[-1] - driven[index[first]] > lag:
                        return None
                    if first in index and step - steps[index[first]] > lag:
                        held[first], waits = step - lag, True
            if not waits:
                price, time, _ = visits.endings[tail]
                found = Itinerary(cost + price, steps[-1] + time, stops, (*steps,), (*driven,))
                return found if found.cost < inf else None
        return None

    def _longer(self, itinerary: Itinerary, part: tuple[int, ...]) -> list[Itinerary]:
        """The few cheapest ways to make some more visits, in their order."""
        found = [itinerary]
        for visit in part:
            tries = [each for own in found for each in self._positions(own, visit)]
            found = []
            for least, stops, at, stop in sorted(tries, key=lambda each: each.cost):
                if len(found) == _WIDTH and least >= found[-1].cost:
                    break
                if longer := self.through((*stops[:at], stop, *stops[at:])):
                    found = sorted([*found, longer], key=lambda each: each.cost)[:_WIDTH]
        return found

    def _limits_of(self, itinerary: Itinerary) -> tuple[list[int], list[float]]:
        """For each stop, its last step, and how much longer the lags let the leg into it be."""
        _, _, stops, _, driven = itinerary
        latest, spare = [0, *(self._windows[stop][1] for stop in stops[1:])], [inf] * len(stops)
        index = {stop.call: at for at, stop in enumerate(stops)}
        for at in range(len(stops) - 1, 0, -1):
            latest[at - 1] = min(latest[at - 1], latest[at] - driven[at] + driven[at - 1])
            for first, lag in self._lags.get(stops[at].call, ()):
                for leg in range(index.get(first, at), at):
                    spare[leg + 1] = min(spare[leg + 1], lag - driven[at] + driven[index[first]])
        return latest, spare

    def _positions(self, itinerary: Itinerary, visit: int) -> Iterator[_Position]:
        visits, ways, (cost, _, stops, steps, driven) = self._visits, self._ways, itinerary
        first, last, bit = 1, len(stops), visits.bits[visit]
        for at in range(1, len(stops)):
            if visits.after[other := stops[at].visit] & bit:
                first = at + 1
            elif visits.after[visit] & visits.bits[other]:
                last = min(last, at)
        latest, spare = self._limits(itinerary)
        for stop in self._stops.get((stops[0].squad, visit), ()):
            opens, closes = self._windows[stop]
            self.work += len(stops)
            for at in range(first, last + 1):
                price, time, _ = ways[tail := stops[at - 1]].get(stop, _NO_WAY)
                if (step := max(steps[at - 1] + time, opens)) > closes:
                    continue
                if at == len(stops):
                    price += visits.endings[stop].price - visits.endings[tail].price
                else:
                    onward, more, _ = ways[stop].get(stops[at], _NO_WAY)
                    longer = time + more - driven[at] + driven[at - 1]
                    if step + more > latest[at] or longer > spare[at]:
                        continue
                    price += onward - ways[tail][stops[at]].price
                if price < inf:
                    yield _Position(cost + price, stops, at, stop)
