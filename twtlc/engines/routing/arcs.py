"""Robots drive from service to service: vehicle routing with time windows.

In any plan, pick for each service as few robots as meet its demands, and follow each robot from one
of its services to the next. That is a flow here at no greater cost. Like robots are one flow, and a
job only asks that its services lie on one route.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from math import inf

from twtlc.engines.routing.clock import START, Time, TimedModel
from twtlc.engines.routing.legs import Leg
from twtlc.engines.routing.resources import Charges, Loads
from twtlc.engines.routing.services import Services
from twtlc.engines.routing.sites import Sites
from twtlc.engines.routing.stops import Arc, Stop
from twtlc.engines.routing.zoning import Zoning
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.solvers.constraints import TRUE, Literal, Variable


class Arcs:
    """The flow of every squad through the services."""

    def __init__(
        self,
        model: TimedModel,
        fleet: Fleet,
        services: Services,
        sites: Sites,
        charges: Sequence[float],
    ) -> None:
        """`charges` has each robot's charge at the start."""
        self._now = charges
        self._model, self._fleet, self._services, self._sites = model, fleet, services, sites
        self._jobs = bool(services.schedule.robots)
        self._arrivals: dict[int, list[Stop]] = defaultdict(list)
        self._routes = len(fleet.robots)
        self.origins: list[Stop] = []
        self.arcs: list[Arc] = []
        stops = [self._stops(number, squad) for number, squad in enumerate(sites.squads)]
        self._meet_demands(stops)
        sizes = [stop.most for own in stops for stop in own]
        self.crowded = 4 * sum(size > 1 for size in sizes) > len(sizes)
        """Whether many stops take several robots, so that the model is more flow than tour."""
        self._needs_rounds: set[int] = set()
        self._zoning = Zoning(model, services)
        self.squads = list(zip(sites.squads, stops, strict=True))
        self._loads: dict[int, Loads] = {}
        self.charges: dict[int, Charges] = {}
        for number, squad in enumerate(sites.squads):
            if "shipments" in fleet.features:
                self._loads[number] = Loads(model, fleet, services, squad)
            if fleet.robots[squad.members[0]].battery is not None:
                self.charges[number] = Charges(model, fleet, squad, charges)

    def _stops(self, number: int, squad: Squad) -> list[Stop]:
        model, stops = self._model, []
        for c, service in enumerate(self._services.services):
            for place, (most, slack) in self._sites.of(c, number).items():
                leave = service.leave.after(-slack)
                stop = Stop(place, service.arrive, leave, model.integer(0, most), most, number, c)
                model.between({stop.robots: 1, service.active: -most}, high=0)
                stops.append(stop)
                if not service.resumes:
                    self._arrivals[service.activity].append(stop)
        return stops

    def _meet_demands(self, stops: list[list[Stop]]) -> None:
        model, fleet = self._model, self._fleet
        present: dict[int | None, dict[int, list[tuple[Squad, Variable]]]] = defaultdict(dict)
        for squad, own in zip(self._sites.squads, stops, strict=True):
            for stop in own:
                present[stop.service].setdefault(stop.place, []).append((squad, stop.robots))
        for c, service in enumerate(self._services.services):
            for places, trait, least in service.demands:
                there = (
                    each for place in fleet.numbers(places) for each in present[c].get(place, ())
                )
                terms = {robots: 1 for squad, robots in there if squad.has(trait)}
                model.between(
                    {**terms, service.active: -least}, 0, inf if service.demands[1:] else 0
                )
            for place, squads in present[c].items():
                model.between({robots: 1 for _, robots in squads}, high=fleet.capacity[place])

    def close(self) -> Iterator[int]:
        """Add the arcs, and what a window's delay asks of them. Yields the work done so far."""
        changes, activities = self._services.changes, self._services.activities
        delays = [] if self._sites.coarse else self._services.schedule.delays()
        self._needs_rounds = {each for _, span in delays for each in span}
        for number, (squad, stops) in enumerate(self.squads):
            yield from self._link_all(number, squad, stops)
        for delayed, span in delays:
            stops = [stop for each in span for stop in self._arrivals[each]]
            ways = [way for each in span for way in changes[each]]
            stays = [arc for stop in stops for arc in stop.into if not arc.leg.time]
            if stays or ways or not stops or any(activities[each].when for each in span):
                ways += [way for stop in stops for arc in stop.into if (way := self._fresh(arc))]
                self._model.some(ways, [delayed])

    def _fresh(self, arc: Arc) -> Literal | None:
        """Whether a robot on an arc may have arrived only just now."""
        model, tail, head = self._model, arc.tail, arc.head
        assert head
        if arc.leg.time:
            return model.positive(arc.robots)
        if tail.service is None or model.gap(tail.arrive, head.arrive)[0] > 0:
            return None
        together = model.boolean(model.positive(arc.robots))
        model.no_later(head.arrive, tail.arrive, [together])
        return together

    def _origins(self, number: int, squad: Squad) -> list[Stop]:
        """One for each place. But robots with a past are told apart by the jobs that they began."""
        fleet, groups = self._fleet, defaultdict(list)
        for member in squad.members:
            apart = member if self._jobs and fleet.past else None
            groups[fleet.starts[member], apart, self._now[member]].append(member)
        now, origins = START.after(fleet.now), []
        for (place, _, _), members in groups.items():
            robots = self._model.integer(len(members), len(members))
            free = START.after(fleet.free(members[0]))
            origins.append(Stop(place, now, free, robots, len(members), number, members=members))
        return origins

    def _link_all(self, number: int, squad: Squad, stops: list[Stop]) -> Iterator[int]:
        model, origins = self._model, self._origins(number, squad)
        self.origins += origins
        zones = [z for z, zone in enumerate(self._services.zones) if squad.has(zone.trait)]
        for stop in [*origins, *stops]:
            self._name_route(stop)
            self._zoning.count_tolls(stop, zones)
            if number in self._loads:
                self._loads[number].add(stop)
            if number in self.charges:
                self.charges[number].add(stop)
        for tail in [*origins, *stops]:
            yield len(self.arcs) * (3 if zones or self.charges else 1)
            loads = self._loads.get(number)
            for head in stops:
                if self._may_follow(tail.service, head.service) and (
                    not loads or loads.allows(tail, head)
                ):
                    self._link(number, tail, head, zones)
        for stop in [*origins, *stops]:
            for leg in charges.parkings(stop) if (charges := self.charges.get(number)) else ():
                self._arc(stop, None, leg, stop.most)
            self._end(number, stop, zones)
            if charges:
                charges.outlast(stop, self._services.schedule.finish)
            if stop.service is not None:
                model.equal({**{arc.robots: 1 for arc in stop.into}, stop.robots: -1}, 0)

    def _name_route(self, stop: Stop) -> None:
        model = self._model
        if self._jobs and stop.most == 1:
            ends = (stop.members[0],) * 2 if stop.members else (0, 2**31)
            stop.route = model.integer(*ends)
            job = None if stop.service is None else self._services.services[stop.service].job
            if job is not None:
                model.equal(
                    {stop.route: 1, self._services.schedule.robots[job]: -1}, 0, [stop.robots]
                )

    def _may_follow(self, first: int | None, second: int | None) -> bool:
        if first is None or second is None:
            return True
        services, activities = self._services.services, self._services.activities
        a, b = services[first].activity, services[second].activity
        if first == second or (services[first].resumes and second == first - 1):
            return False
        rivals = self._services.schedule.order.excludes(activities[a].when, activities[b].when)
        return not (rivals or self._services.precedes(b, a))

    def _link(self, number: int, tail: Stop, head: Stop, zones: list[int]) -> None:
        model, legs = self._model, self._sites.legs(number)
        room = model.gap(tail.leave, head.arrive)[1]
        if self._sites.is_slack(tail.service) or self._sites.is_slack(head.service):
            zones = []
        zones = self._zoning.between(tail.arrive, head.leave, zones)
        possible = partial(self._zoning.possible, tail, head)
        found: list[Leg] = []
        if tail.place == head.place and model.gap(tail.arrive, head.arrive)[1] >= 0:
            found += legs.standing(head.place, zones, possible)
        assert head.service is not None
        rounds = self._services.services[
            head.service
        ].activity in self._needs_rounds or self._zoning.around(head, zones)
        if room > 0 and (tail.place != head.place or rounds):
            drives = legs.driving(tail.place, head.place, zones, possible)
            found += [leg for leg in drives if leg.time <= room]
        if charges := self.charges.get(number):
            ways = charges.legs(tail, head, found, zoned=bool(zones), rounds=bool(rounds))
            together = model.gap(tail.arrive, head.arrive)[1] >= 0
            found = [leg for leg in ways if (leg.time <= room if leg.time else together)]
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
            if tail.squad in self._loads:
                self._loads[tail.squad].cross(arc, head)
        if tail.squad in self.charges:
            self.charges[tail.squad].cross(arc)
        return arc

    def _time(self, arc: Arc, head: Stop) -> None:
        """What a robot on an arc has to respect."""
        model, tail, leg = self._model, arc.tail, arc.leg
        if leg.time:
            self._only_if(arc, tail.leave.after(leg.time), head.arrive)
        else:
            # Services on one step are given in their order, so that no cycle takes no time.
            in_order = tail.service is None or tail.service < (head.service or 0)
            start = tail.leave if self._sites.is_slack(tail.service) else tail.arrive
            self._only_if(arc, start.after(not in_order), head.arrive)
            if (
                head.leave != head.arrive
                and not tail.members
                and not self._sites.is_slack(head.service)
            ):
                self._only_if(arc, tail.leave, head.leave)
            if self._acts(head) and (self._acts(tail) or tail.members):
                self._only_if(arc, tail.leave, head.arrive)
        self._zoning.cross(arc, head)
        when = [model.positive(arc.robots)] if head.route else []
        if head.route is not None and tail.route is not None:
            model.equal({head.route: 1, tail.route: -1}, 0, when)
        elif head.route is not None and tail.members:
            self._routes += 1
            model.equal({head.route: 1}, self._routes, when)

    def _acts(self, stop: Stop) -> bool:
        return stop.service is not None and bool(self._services.services[stop.service].handling)

    def _only_if(self, arc: Arc, first: Time, second: Time) -> None:
        """Robots take an arc only if one step is not after another."""
        model = self._model
        if not self.crowded:
            model.no_later(first, second, [model.positive(arc.robots)])
        elif (in_order := model.in_order(first, second)) != TRUE:
            # Many arcs hang on one order of two services, so that is the thing to branch on.
            model.equal({arc.robots: 1}, 0, [~in_order])

    def _end(self, number: int, stop: Stop, zones: list[int]) -> None:
        """Robots with nothing more to do stay put, or get out of a zone that is to come."""
        model, end = self._model, START.after(self._fleet.horizon)
        zones = [] if self._sites.is_slack(stop.service) else self._zoning.around(stop, zones)
        if zones := self._zoning.between(stop.arrive, end, zones):
            if way_out := self._sites.legs(number).way_out(stop.place, zones):
                self._arc(stop, None, way_out, stop.most)
            staying = model.integer(0, stop.most)
            model.equal({**{arc.robots: 1 for arc in stop.out_of}, staying: 1, stop.robots: -1}, 0)
            self._zoning.stay(stop, staying, zones)
        elif stop.members and stop.place in self._sites.case.moving:
            if step := self._sites.legs(number).step_off(stop.place):
                self._arc(stop, None, step, 1)
            model.equal({arc.robots: 1 for arc in stop.out_of}, 1)
        else:
            model.between({**{arc.robots: 1 for arc in stop.out_of}, stop.robots: -1}, high=0)


@lru_cache(maxsize=4096)
def _price(cost: float) -> Fraction:
    """A sum of costs, without the noise in its last digits."""
    return Fraction(f"{cost:.13g}")
