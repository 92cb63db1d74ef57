"""A task network under construction."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from msgspec.structs import replace

from twtlc.ir.base import Span
from twtlc.ir.counts import Demand
from twtlc.ir.network import (
    Choice,
    Clause,
    Hold,
    Lag,
    Moment,
    Network,
    Point,
    Visit,
    Way,
    When,
    Zone,
)
from twtlc.limits import tick


class Scope(NamedTuple):
    """The option and the job that new items belong to."""

    when: When = None
    job: int | None = None


class Builder:
    """Adds to a network, of which `network()` gives the result."""

    def __init__(self, base: Network) -> None:
        self._base = base
        self.points, self.choices = list(base.points), list(base.choices)
        self.visits, self.zones = list(base.visits), list(base.zones)
        self.demands = dict(base.demands)
        self._lags = {(lag.source, lag.target, lag.when, lag.late): lag for lag in base.lags}

    def network(self, **fields: Any) -> Network:
        """The base with all that was added, and with some fields changed."""
        lists = self.points, self._lags.values(), self.choices, self.visits, self.zones
        names = "points", "lags", "choices", "visits", "zones"
        added = dict(zip(names, map(tuple, lists), strict=True))
        return replace(self._base, **added, demands=self.demands, **fields)

    def range(self, moment: Moment) -> tuple[int, int]:
        """The first and the last step that a moment can be."""
        return moment.range(self.points)

    def point(
        self,
        kind: Literal["free", "attempt", "latest", "chosen"],
        earliest: int,
        latest: int,
        when: When,
        **fields: Any,
    ) -> Moment:
        """A new point. If no step is left for it, the lags that it gets cannot be kept."""
        tick()
        self.points.append(Point(kind, earliest, max(earliest, latest), when=when, **fields))
        return Moment(len(self.points) - 1, 0)

    def no_later(
        self, first: Moment, second: Moment, when: When, late: tuple[str, ...] = ()
    ) -> None:
        """Ask that `first` is not after `second`, but for the lateness of some tasks."""
        lead = first.offset - second.offset
        if first.point == second.point and lead <= 0:
            return
        forwards = first.point < second.point and not late
        ends = (first.point, second.point) if forwards else (second.point, first.point)
        lag = self._lags.get(key := (*ends, when, late)) or Lag(*ends, late=late, when=when)
        if forwards:
            self._lags[key] = replace(
                lag, least=lead if lag.least is None else max(lag.least, lead)
            )
        else:
            self._lags[key] = replace(lag, most=-lead if lag.most is None else min(lag.most, -lead))

    def choice(self, choice: Choice) -> list[tuple[int, int]]:
        """Add a choice, and return its options."""
        self.choices.append(choice)
        return [(len(self.choices) - 1, option) for option in range(choice.options)]

    def latest(self, moments: Sequence[Moment], when: When, *, followed: bool) -> Moment:
        """The last of some moments."""
        floor = max(moments, key=self.range)
        soonest = self.range(floor)[0]
        rivals = dict.fromkeys(
            each
            for each in moments
            if each == floor or (each.point != floor.point and self.range(each)[1] > soonest)
        )
        if len(rivals) == 1:
            return floor
        last = max(self.range(each)[1] for each in rivals)
        return self.point("latest", soonest, last, when, of=(*rivals,), followed=followed)

    def chosen(self, choice: int, moments: Sequence[Moment], *, followed: bool) -> Moment:
        """Of a moment for each option, that of the option which is taken."""
        firsts, lasts = zip(*map(self.range, moments), strict=True)
        when, of = self.choices[choice].when, tuple(moments)
        return self.point(
            "chosen", min(firsts), max(lasts), when, of=of, choice=choice, followed=followed
        )

    def extent(self, start: Moment, end: Moment, scope: Scope, span: Span | None) -> dict[str, Any]:
        """The fields that every activity has."""
        window = self.range(start)[0], self.range(end)[1]
        return {"start": start, "end": end, "window": window, "span": span, **scope._asdict()}

    def pattern(self, holds: Iterable[Hold], start: Moment, scope: Scope) -> None:
        """Ask for holds whose steps count from `start`."""
        by_steps: dict[tuple[int, int], list[Hold]] = defaultdict(list)
        for hold in holds:
            by_steps[hold.first, hold.last].append(hold)
        for (first, last), own in by_steps.items():
            self.throughout(own, start.after(first), start.after(last), scope)

    def throughout(self, holds: Iterable[Hold], start: Moment, end: Moment, scope: Scope) -> None:
        """Ask for clauses from one moment to another.

        Propositions that share a place become one visit, as one robot may count for several.
        """
        visits: dict[int, list[Hold]] = {}
        owners: dict[str, int] = {}
        for number, hold in enumerate(holds):
            self.read(hold.ways)
            if len(hold.ways) != 1:
                self.visits.append(Visit(hold.ways, **self.extent(start, end, scope, hold.span)))
            elif absent := hold.ways[0].absent:
                self.zones.append(Zone(absent[0], **self.extent(start, end, scope, hold.span)))
            else:
                places = self._places([hold])
                near = sorted({owners[place] for place in places if place in owners})
                visits[number] = [*(each for n in near for each in visits.pop(n)), hold]
                owners |= dict.fromkeys(self._places(visits[number]) if near else places, number)
        for own in visits.values():
            way = Way(tuple(sorted(hold.ways[0].present[0] for hold in own)))
            self.visits.append(Visit((way,), **self.extent(start, end, scope, own[0].span)))

    def _places(self, holds: Iterable[Hold]) -> list[str]:
        demands = (self.demands.get(hold.ways[0].present[0], ()) for hold in holds)
        return [place for own in demands for demand in own for place in demand.places]

    def read(self, clause: Clause) -> None:
        """Put a clause's propositions into the table of demands, if there is a team."""
        mission = self._base.mission
        for way in clause if mission.world and mission.team else ():
            for name in (*way.present, *way.absent):
                if name not in self.demands:
                    self.demands[name] = tuple[Demand, ...](mission.demands(name))
