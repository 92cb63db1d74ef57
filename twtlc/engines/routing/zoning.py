"""What zones ask of the stops in them and the arcs through them.

A toll is paid once for the team, so it is at least the steps that any one route spends in the zone.
"""

from collections import defaultdict
from collections.abc import Sequence

from twtlc.engines.routing.clock import START, Time, TimedModel
from twtlc.engines.routing.legs import Passing
from twtlc.engines.routing.services import Services
from twtlc.engines.routing.stops import Arc, Stop
from twtlc.solvers.constraints import TRUE, ZERO, Literal, Variable


class Zoning:
    """Adds those constraints to `model`. Zones are named by their numbers."""

    def __init__(self, model: TimedModel, services: Services) -> None:
        self._model, self._zones = model, services.zones
        self._doing: dict[tuple[Variable, Stop], Literal] = {}

    def around(self, stop: Stop, zones: Sequence[int]) -> list[int]:
        """Those of some zones that a stop is in."""
        return [z for z in zones if stop.place in self._zones[z].places]

    def between(self, first: Time, last: Time, zones: Sequence[int]) -> list[int]:
        """Those of some zones that may count at a step from `first` to `last`."""
        gap, all_ = self._model.gap, self._zones
        return [
            z for z in zones if min(gap(all_[z].first, last)[1], gap(first, all_[z].last)[1]) >= 0
        ]

    def possible(self, tail: Stop, head: Stop, passing: Passing) -> bool:
        """False if the times of two stops rule a passing out."""
        if passing.offset is None:
            return (zone := self._zones[passing.zone]).active != TRUE or zone.job is not None
        return self._model.gap(*self._order(passing, tail, head))[1] >= 0

    def count_tolls(self, stop: Stop, zones: Sequence[int]) -> None:
        """Give a stop the steps that its robots have spent in each zone that has a toll."""
        for z in zones:
            if (toll := self._zones[z].toll) is not None:
                stop.tolls[z] = (
                    ZERO if stop.members else self._model.integer(0, self._model.high[toll])
                )
                self._model.between({stop.tolls[z]: 1, toll: -1}, high=0)

    def cross(self, arc: Arc, head: Stop) -> None:
        """Robots on an arc meet its passings, and pay its toll."""
        model, tail, leg = self._model, arc.tail, arc.leg
        when = [model.positive(arc.robots)] if leg.passings or head.tolls else []
        for passing in leg.passings:
            self._require(passing, tail, head, when)
        for z, paid in head.tolls.items():
            model.between({paid: 1, tail.tolls[z]: -1}, low=0, when=when)
        if leg.toll:
            z, steps = leg.toll
            stay = (tail.leave, head.arrive) if steps is None else (START, START.after(steps))
            self._pay(head.tolls[z], tail.tolls[z], *stay, [*when, self._zones[z].active])

    def stay(self, stop: Stop, for_good: Variable, zones: Sequence[int]) -> None:
        """A stop in a zone is before it or after it, and so are the robots that stay `for_good`."""
        model, staying = self._model, [self._model.positive(for_good)]
        for z in zones:
            zone = self._zones[z]
            if zone.toll is not None:
                if model.gap(zone.first, stop.leave)[0] >= -1:
                    self._pay(
                        zone.toll, stop.tolls[z], stop.leave, zone.last, [*staying, zone.active]
                    )
                continue
            self._require(Passing(z, True, offset=zone.longest_stay), stop, stop, staying)
            if not zone.longest_stay:
                early, there = model.boolean(), model.positive(stop.robots)
                self._require(Passing(z, offset=0), stop, stop, [there, early])
                self._require(Passing(z, True, True, 0), stop, stop, [there, ~early])

    def _order(self, passing: Passing, tail: Stop, head: Stop) -> tuple[Time, Time]:
        """Two steps of which a passing asks that the first is not after the second."""
        zone = self._zones[passing.zone]
        if passing.offset is None:
            return START.after(1), START
        step = (head.arrive if passing.from_arrival else tail.leave).after(passing.offset)
        return (zone.last.after(1), step) if passing.after else (step.after(1), zone.first)

    def _require(self, passing: Passing, tail: Stop, head: Stop, when: list[Literal]) -> None:
        when = [*when, self._zones[passing.zone].active]
        if (job := self._zones[passing.zone].job) is not None:
            if head.route is None:
                return
            when.append(self._does(job, head, head.route))
        if passing.otherwise:
            orders = (self._order(option, tail, head) for option in passing.options)
            self._model.some([self._model.in_order(*order) for order in orders], when)
        else:
            self._model.no_later(*self._order(passing, tail, head), when)

    def _does(self, job: Variable, stop: Stop, route: Variable) -> Literal:
        """A literal that is true if a job's robot is the one at a stop."""
        model = self._model
        if (job, stop) not in self._doing:
            self._doing[job, stop], lower, higher = (model.boolean() for _ in range(3))
            model.some([self._doing[job, stop], lower, higher])
            model.between({route: 1, job: -1}, high=-1, when=[lower])
            model.between({route: 1, job: -1}, low=1, when=[higher])
        return self._doing[job, stop]

    def _pay(
        self, paid: Variable, before: Variable, since: Time, until: Time, when: list[Literal]
    ) -> None:
        terms: dict[Variable, int] = defaultdict(int)
        for variable, factor in ((paid, 1), (before, -1), (until.clock, -1), (since.clock, 1)):
            terms[variable] += factor
        self._model.between(terms, low=until.offset - since.offset, when=when)
