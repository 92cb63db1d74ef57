"""Robots drive from call to call: vehicle routing with time windows.

In any plan, pick for each call as few robots as meet its demands, and follow each robot from one of
its calls to the next. That is a flow here at no greater cost. Like robots are one flow, and a job
only asks that its calls lie on one route. Where a call takes at most one robot of a squad, the
routes are also stated as tours, for which CP-SAT has cuts.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import NamedTuple

from twtlc.graphs.fleet import Fleet, Squad
from twtlc.ir.formula import Or, Then
from twtlc.search.routing.calls import Calls
from twtlc.search.routing.clock import START, Moment, TimedModel
from twtlc.search.routing.legs import Leg, Proviso
from twtlc.search.routing.schedule import Job
from twtlc.search.routing.sites import Sites
from twtlc.solvers.constraints import TRUE, ZERO, Literal, Variable


@dataclass(eq=False)
class Stop:
    """A squad's robots at one place: for a call, or at the start, where they are its `members`."""

    place: int
    arrive: Moment
    leave: Moment
    robots: Variable
    most: int
    call: int | None = None
    members: Sequence[int] = ()
    into: list["Arc"] = field(default_factory=list)
    out_of: list["Arc"] = field(default_factory=list)
    route: Variable | None = None
    """Names the route that passes, where there are jobs."""
    tolls: dict[int, Variable] = field(default_factory=dict)
    """For each zone, the steps that a robot here has spent in it at a price."""


class Arc(NamedTuple):
    """The robots that take one leg. With no `head`, it is the last that they take."""

    tail: Stop
    head: Stop | None
    leg: Leg
    robots: Variable


class Network:
    """The flow of every squad through the calls."""

    def __init__(self, model: TimedModel, fleet: Fleet, calls: Calls, sites: Sites) -> None:
        self._model, self._fleet, self._calls, self._sites = model, fleet, calls, sites
        self._jobs = any(errand.job for errand in calls.errands)
        self._arrivals: dict[int, list[Stop]] = defaultdict(list)
        self._routes = len(fleet.mission.robots)
        self.origins: list[Stop] = []
        self.arcs: list[Arc] = []
        stops = [self._stops(number, squad) for number, squad in enumerate(sites.squads)]
        self._meet_demands(stops)
        self._crowded = any(stop.most > 1 for own in stops for stop in own)
        self._needs_rounds: set[int] = set()
        self._in_use: dict[Variable, Literal] = {}
        self._doing: dict[tuple[Job, Stop], Literal] = {}
        self.squads = list(zip(sites.squads, stops, strict=True))

    def _stops(self, number: int, squad: Squad) -> list[Stop]:
        model, stops = self._model, []
        for c, call in enumerate(self._calls.calls):
            for place, (most, slack) in self._sites.of(c, number).items():
                stop = Stop(
                    place, call.arrive, call.leave.after(-slack), model.integer(0, most), most, c
                )
                model.between({stop.robots: 1, call.active: -most}, high=0)
                stops.append(stop)
                if not call.resumes:
                    self._arrivals[call.errand].append(stop)
        return stops

    def _meet_demands(self, stops: list[list[Stop]]) -> None:
        model, fleet = self._model, self._fleet
        present: dict[int | None, dict[int, list[tuple[Squad, Variable]]]] = defaultdict(dict)
        for squad, own in zip(self._sites.squads, stops, strict=True):
            for stop in own:
                present[stop.call].setdefault(stop.place, []).append((squad, stop.robots))
        for c, call in enumerate(self._calls.calls):
            for places, trait, least in call.demands:
                there = (
                    each for place in fleet.numbers(places) for each in present[c].get(place, ())
                )
                terms = {robots: 1 for squad, robots in there if squad.has(trait)}
                model.between({**terms, call.active: -least}, 0, inf if call.demands[1:] else 0)
            for place, squads in present[c].items():
                model.between({robots: 1 for _, robots in squads}, high=fleet.capacity[place])

    def close(self, delays: list[tuple[Literal, range]]) -> Iterator[int]:
        """Add the arcs, and what a window's delay asks of them. Yields the work done so far."""
        changes, errands = self._calls.changes, self._calls.errands
        delays = [] if self._sites.coarse else delays
        self._needs_rounds = {errand for _, span in delays for errand in span}
        for number, (squad, stops) in enumerate(self.squads):
            yield from self._link_all(number, squad, stops)
        for delayed, span in delays:
            stops = [stop for errand in span for stop in self._arrivals[errand]]
            ways = [each for errand in span for each in changes[errand]]
            stays = [arc for stop in stops for arc in stop.into if not arc.leg.time]
            if stays or ways or not stops or any(errands[e].active != TRUE for e in span):
                ways += [way for stop in stops for arc in stop.into if (way := self._fresh(arc))]
                self._model.some(ways, [delayed])

    def _fresh(self, arc: Arc) -> Literal | None:
        """Whether a robot on an arc may have arrived only just now."""
        model, tail, head = self._model, arc.tail, arc.head
        assert head
        if arc.leg.time:
            return self._used(arc.robots)
        if tail.call is None or model.gap(tail.arrive, head.arrive)[0] > 0:
            return None
        together = model.boolean(self._used(arc.robots))
        model.no_later(head.arrive, tail.arrive, [together])
        return together

    def _used(self, robots: Variable) -> Literal:
        """Whether a number of robots is above 0."""
        model = self._model
        if model.high[robots] == 1:
            return robots
        if robots not in self._in_use:
            self._in_use[robots] = used = model.boolean()
            model.between({robots: 1, used: -model.high[robots]}, high=0)
            model.between({robots: 1, used: -1}, low=0)
        return self._in_use[robots]

    def _origins(self, squad: Squad) -> list[Stop]:
        """One for each place. But robots with a past are told apart by the jobs that they began."""
        fleet, groups = self._fleet, defaultdict(list)
        for member in squad.members:
            groups[fleet.starts[member], member if self._jobs and fleet.mission.past else 0].append(
                member
            )
        now = START.after(fleet.now)
        return [
            Stop(
                place, now, now, self._model.integer(len(all_), len(all_)), len(all_), members=all_
            )
            for (place, _), all_ in groups.items()
        ]

    def _link_all(self, number: int, squad: Squad, stops: list[Stop]) -> Iterator[int]:
        model, origins = self._model, self._origins(squad)
        self.origins += origins
        zones = [z for z, zone in enumerate(self._calls.zones) if squad.has(zone.trait)]
        for stop in [*origins, *stops]:
            self._dress(stop, zones)
        for tail in [*origins, *stops]:
            yield len(self.arcs) * (3 if zones else 1)
            for head in stops:
                if self._may_follow(tail.call, head.call):
                    self._link(number, tail, head, zones)
        for stop in [*origins, *stops]:
            self._end(number, stop, zones)
            if stop.call is not None:
                model.equal({**{arc.robots: 1 for arc in stop.into}, stop.robots: -1}, 0)

    def _job(self, stop: Stop) -> Job | None:
        calls = self._calls
        return None if stop.call is None else calls.errands[calls.calls[stop.call].errand].job

    def _dress(self, stop: Stop, zones: list[int]) -> None:
        """Give a stop its route and its tolls, and keep a stay of some length out of the zones."""
        model = self._model
        if self._jobs and stop.most == 1:
            ends = (stop.members[0],) * 2 if stop.members else (0, 2**31)
            stop.route = model.integer(*ends)
            if job := self._job(stop):
                model.equal({stop.route: 1, job.robot: -1}, 0, [stop.robots])
        for z in zones:
            if (toll := self._calls.zones[z].toll) is not None:
                stop.tolls[z] = ZERO if stop.members else model.integer(0, model.high[toll])
                model.between({stop.tolls[z]: 1, toll: -1}, high=0)

    def _may_follow(self, first: int | None, second: int | None) -> bool:
        if first is None or second is None:
            return True
        calls, errands = self._calls.calls, self._calls.errands
        joint, earlier = errands[calls[first].errand].relation(errands[calls[second].errand])
        backwards = calls[first].resumes and second == first - 1
        return not (first == second or backwards or joint is Or or (joint is Then and not earlier))

    def _link(self, number: int, tail: Stop, head: Stop, zones: list[int]) -> None:
        model, legs = self._model, self._sites.legs(number)
        room = model.gap(tail.leave, head.arrive)[1]
        if self._sites.is_slack(tail.call) or self._sites.is_slack(head.call):
            zones = []
        zones = [z for z in zones if self._may_meet(z, tail.arrive, head.leave)]

        def possible(proviso: Proviso) -> bool:
            return self._possible(proviso, tail.leave, head.arrive)

        found: list[Leg] = []
        if tail.place == head.place and model.gap(tail.arrive, head.arrive)[1] >= 0:
            found += legs.standing(head.place, zones, possible)
        assert head.call is not None
        rounds = self._calls.calls[head.call].errand in self._needs_rounds or any(
            head.place in self._calls.zones[z].places for z in zones
        )
        if room > 0 and (tail.place != head.place or rounds):
            drives = legs.driving(tail.place, head.place, zones, possible)
            found += [leg for leg in drives if leg.time <= room]
        for leg in found:
            if self._sites.affords(number, tail.place, leg.cost):
                self._time(self._arc(tail, head, leg, min(tail.most, head.most)), head)

    def _arc(self, tail: Stop, head: Stop | None, leg: Leg, most: int) -> Arc:
        arc = Arc(tail, head, leg, self._model.integer(0, most))
        self._model.control[arc.robots] = _price(leg.cost)
        self.arcs.append(arc)
        tail.out_of.append(arc)
        if head:
            head.into.append(arc)
        return arc

    def _time(self, arc: Arc, head: Stop) -> None:
        """What a robot on an arc has to respect."""
        model, tail, leg = self._model, arc.tail, arc.leg
        if leg.time:
            self._only_if(arc, tail.leave.after(leg.time), head.arrive)
        else:
            # Calls on one step are made in their order, so that no cycle takes no time.
            in_order = tail.call is None or tail.call < (head.call or 0)
            start = (
                min(tail.arrive, tail.leave)
                if tail.arrive.clock == tail.leave.clock
                else tail.arrive
            )
            self._only_if(arc, start.after(not in_order), head.arrive)
            if head.leave != head.arrive and not self._sites.is_slack(head.call):
                self._only_if(arc, tail.leave, head.leave)
        if not (leg.provisos or head.tolls or head.route):
            return
        when = [self._used(arc.robots)]
        if head.route is not None and tail.route is not None:
            model.equal({head.route: 1, tail.route: -1}, 0, when)
        elif head.route is not None and tail.members:
            self._routes += 1
            model.equal({head.route: 1}, self._routes, when)
        for proviso in leg.provisos:
            self._provide(proviso, tail.leave, head.arrive, when, head)
        for z, paid in head.tolls.items():
            model.between({paid: 1, tail.tolls[z]: -1}, low=0, when=when)
        if leg.toll:
            (z, steps), zone = leg.toll, self._calls.zones[leg.toll[0]]
            since, until = (
                (tail.leave, head.arrive) if steps is None else (START, START.after(steps))
            )
            self._pay(head.tolls[z], tail.tolls[z], since, until, [*when, zone.active])

    def _only_if(self, arc: Arc, first: Moment, second: Moment) -> None:
        """Robots take an arc only if one step is not after another."""
        model = self._model
        if not self._crowded:
            model.no_later(first, second, [arc.robots])
        elif (in_order := model.in_order(first, second)) != TRUE:
            # Many arcs hang on one order of two calls, so that is the thing to branch on.
            model.equal({arc.robots: 1}, 0, [~in_order])

    def _pay(
        self, paid: Variable, before: Variable, since: Moment, until: Moment, when: list[Literal]
    ) -> None:
        terms: dict[Variable, int] = defaultdict(int)
        for variable, factor in ((paid, 1), (before, -1), (until.clock, -1), (since.clock, 1)):
            terms[variable] += factor
        self._model.between(terms, low=until.offset - since.offset, when=when)

    def _may_meet(self, z: int, first: Moment, last: Moment) -> bool:
        zone, gap = self._calls.zones[z], self._model.gap
        return gap(zone.first, last)[1] >= 0 and gap(first, zone.last)[1] >= 0

    def _order(self, proviso: Proviso, leave: Moment, arrive: Moment) -> tuple[Moment, Moment]:
        """Two steps of which a proviso asks that the first is not after the second."""
        zone = self._calls.zones[proviso.zone]
        if proviso.offset is None:
            return START.after(1), START
        step = (arrive if proviso.from_arrival else leave).after(proviso.offset)
        return (zone.last.after(1), step) if proviso.after else (step.after(1), zone.first)

    def _possible(self, proviso: Proviso, leave: Moment, arrive: Moment) -> bool:
        zone = self._calls.zones[proviso.zone]
        if proviso.offset is None:
            return zone.active != TRUE or bool(self._calls.errands[zone.errand].job)
        return self._model.gap(*self._order(proviso, leave, arrive))[1] >= 0

    def _provide(
        self, proviso: Proviso, leave: Moment, arrive: Moment, when: list[Literal], stop: Stop
    ) -> None:
        model, zone = self._model, self._calls.zones[proviso.zone]
        when = [*when, zone.active]
        if job := self._calls.errands[zone.errand].job:
            if stop.route is None:
                return
            if (job, stop) not in self._doing:
                self._doing[job, stop] = doing = model.boolean()
                lower, higher = model.boolean(), model.boolean()
                model.some([doing, lower, higher])
                model.between({stop.route: 1, job.robot: -1}, high=-1, when=[lower])
                model.between({stop.route: 1, job.robot: -1}, low=1, when=[higher])
            when.append(self._doing[job, stop])
        model.no_later(*self._order(proviso, leave, arrive), when)

    def _end(self, number: int, stop: Stop, zones: list[int]) -> None:
        """Robots with no further call stay where they are, or get out of a zone that is to come."""
        model, all_zones = self._model, self._calls.zones
        far = START.after(self._fleet.mission.horizon())
        zones = [] if self._sites.is_slack(stop.call) else zones
        zones = [z for z in zones if stop.place in all_zones[z].places]
        zones = [z for z in zones if self._may_meet(z, stop.arrive, far)]
        for z in zones:
            self._shun(stop, z)
        if not zones:
            model.between({**{arc.robots: 1 for arc in stop.out_of}, stop.robots: -1}, high=0)
            return
        if way_out := self._sites.legs(number).way_out(stop.place, zones):
            self._arc(stop, None, way_out, stop.most)
        staying = model.integer(0, stop.most)
        model.equal({**{arc.robots: 1 for arc in stop.out_of}, staying: 1, stop.robots: -1}, 0)
        for z in zones:
            zone, when = all_zones[z], [self._used(staying)]
            if zone.toll is None:
                self._provide(
                    Proviso(z, True, False, zone.lapse + (zone.lapse > 0)),
                    stop.leave,
                    far,
                    when,
                    stop,
                )
            elif model.gap(zone.first, stop.leave)[0] >= -1:
                self._pay(zone.toll, stop.tolls[z], stop.leave, zone.last, [*when, zone.active])

    def _shun(self, stop: Stop, z: int) -> None:
        """A stop in a zone that nothing excuses is before it or after it."""
        model, zone = self._model, self._calls.zones[z]
        if zone.toll is None and not zone.lapse and not (stop.members and self._fleet.mission.past):
            early = model.boolean()
            for after, side in ((False, early), (True, ~early)):
                when = [self._used(stop.robots), side]
                self._provide(Proviso(z, after, after, 0), stop.leave, stop.arrive, when, stop)


@lru_cache(maxsize=4096)
def _price(cost: float) -> Fraction:
    """A sum of costs, without the noise in its last digits."""
    return Fraction(f"{cost:.13g}")
