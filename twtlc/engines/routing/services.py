"""What activities ask of the team: robots in place, zones kept clear, and edits to pay for.

Each step of a visit is met in one of its ways, and each proposition by robots or by an edit. A
*segment* is the steps that are met alike. In any plan, the robots that a segment needs are in place
on its first step and on its last. Those are its *services*, and asking for no more than them leaves
no plan out. A machine is reduced to how often it takes each edit, with those counts balanced in
each state, which every run of it satisfies.
"""

from collections import defaultdict
from enum import Enum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from twtlc.engines.routing.cargo import Cargo, Handling
from twtlc.engines.routing.clock import Time, TimedModel
from twtlc.engines.routing.past import Past
from twtlc.engines.routing.schedule import Schedule
from twtlc.graphs.fleet import Fleet
from twtlc.ir import network
from twtlc.ir.base import exact
from twtlc.ir.counts import Demand
from twtlc.ir.network import Clause, Visit, Way, Zone
from twtlc.ir.rules import Machine
from twtlc.networks.clauses import ways_of
from twtlc.solvers.constraints import TRUE, Variable

_Edit: TypeAlias = tuple[int, int]
"""The numbers of a machine and of one of its edits."""


class Detail(Enum):
    """How a visit of several steps is modelled."""

    WHOLE = "the same robots stay throughout: good plans, but no bound, as robots may take turns"
    FIRST = "a service on the first step only: a quick bound"
    ENDS = "services on the first step and the last: a better bound"


class Service(NamedTuple):
    """Robots that meet `demands` stand in place from `arrive` to `leave`, if `active`."""

    activity: int
    job: int | None
    demands: tuple[Demand, ...]
    arrive: Time
    leave: Time
    active: Variable
    resumes: bool = False
    """Whether it is the last step of the segment whose first step is the service before it."""
    handling: Handling | None = None
    """The pick or the drop that it is, if any."""


class KeepOut(NamedTuple):
    """Places that the robots with `trait` keep off from `first` to `last`, if `active`."""

    places: frozenset[int]
    trait: str | None
    first: Time
    last: Time
    active: Variable
    longest_stay: int
    """For how many steps in a row a robot may be there even so."""
    toll: Variable | None
    """If edits can excuse robots, for how many steps after the past they do."""
    job: Variable | None
    """If it binds only the robot of a job, that job's route."""

    @property
    def is_strict(self) -> bool:
        """Whether no robot that it binds may be there at all."""
        return self.toll is None and not self.longest_stay


class _Segment(NamedTuple):
    active: Variable
    first: Time
    last: Time
    steps: Variable | None = None
    """How many steps it has; None if it has all from `first` to `last`."""


class Services:
    """The services and zones of a schedule. Activities are named by their numbers."""

    def __init__(self, model: TimedModel, schedule: Schedule, fleet: Fleet, detail: Detail) -> None:
        self._model, self._fleet, self._detail, self.schedule = model, fleet, detail, schedule
        self._network, self._past = schedule.network, Past(model, schedule, fleet)
        self.activities, self._tolls = list(schedule.activities), dict[int, list[_Edit]]()
        for m, machine in enumerate(self._network.machines):
            self._add_tolls(m, machine)
        self._cargo = Cargo(model, schedule, fleet)
        # For each edit, and each activity, on how many steps it is used.
        self._uses: dict[_Edit, dict[int, list[Variable]]] = defaultdict(dict)
        self.services: list[Service] = []
        self.zones: list[KeepOut] = []
        self.changes: dict[int, list[Variable]] = defaultdict(list)
        """For each activity, the ways but an arrival in which it may have come to be met."""
        self.simplified = False
        """Whether another `Detail` would give another model."""
        for number, each in enumerate(self.activities):
            steps = schedule.time(each.start), schedule.time(each.end)
            self._meet(number, each.ways, _Segment(schedule.active(each.when), *steps))
        for m, machine in enumerate(self._network.machines):
            self._charge(m, machine)
        for handling in self._cargo:
            assert handling.visit
            verb, shipment = handling.verb, fleet.shipments[handling.shipment]
            demands, number = (
                (Demand(shipment.places(verb), shipment.only, 1),),
                len(self.activities),
            )
            stay = handling.end.after(-shipment.time(verb)), handling.end, handling.active
            self.services.append(Service(number, handling.job, demands, *stay, handling=handling))
            self.activities.append(handling.visit)

    def precedes(self, a: int, b: int) -> bool:
        """Whether one activity is over before another begins."""
        return self.schedule.order.precedes(self.activities[a], self.activities[b])

    def _apart(self, a: int, b: int) -> bool:
        return self.schedule.order.apart(self.activities[a], self.activities[b])

    def _add_tolls(self, m: int, machine: Machine) -> None:
        """A machine whose free edits all need a proposition to be false charges a toll for it."""
        ways = [(Way(),) if (own := ways_of(edit.when)) is None else own for edit in machine.edits]
        for name in dict.fromkeys(name for own in ways for way in own for name in way.absent):
            others = [
                (m, n) for n, own in enumerate(ways) if any(name not in x.absent for x in own)
            ]
            if all(machine.edits[n].penalty for _, n in others):
                self._tolls[len(self.activities)], end = others, self._network.finish
                window = 0, self._network.range(end)[1]
                self.activities.append(Zone(name, start=network.START, end=end, window=window))

    def _meet(
        self, activity: int, ways: Clause, whole: _Segment, *, observed: bool = False
    ) -> None:
        """Ask that one of some ways holds on a segment's steps: credited, or `observed`."""
        if not ways:
            self._model.some([], [whole.active])
            return
        # One zone for the whole of a hold would rule out far too much.
        segments = self._split(whole, len(ways), loose=any(way.absent for way in ways))
        for way, segment in zip(ways, segments, strict=True):
            for name in way.absent:
                self._keep_out(activity, name, segment, observed=observed)
            present = []
            for name in way.present:
                if observed or not (groups := self._stand_ins(activity, name)):
                    present.append(name)
                    continue
                plain, *edited = self._split(segment, len(groups) + 1)
                self._serve(activity, [name], plain)
                for (instead, edits), own in zip(groups.items(), edited, strict=True):
                    self._use(activity, edits, self._steps(own))
                    self.changes[activity].append(own.active)
                    self._meet(activity, instead, own, observed=True)
            if present:
                self._serve(activity, present, segment)

    def _stand_ins(
        self, activity: int, name: str, *, true: bool = True
    ) -> dict[Clause, list[_Edit]]:
        """The edits that credit a proposition or its absence, by what they need to observe."""
        groups: dict[Clause, list[_Edit]] = defaultdict(list)
        if self.activities[activity].job is None:
            for each in self._network.credits(name, true=true):
                groups[each.ways].append((each.machine, each.edit))
        return groups

    def _split(self, whole: _Segment, count: int, *, loose: bool = False) -> list[_Segment]:
        """Share out a segment's steps among some others."""
        if count == 1:
            return [whole]
        model, longest = self._model, self._model.gap(whole.first, whole.last)[1] + 1
        self.simplified |= longest > 1 and not loose
        if longest <= 1 or (self._detail is Detail.WHOLE and not loose):
            return [whole._replace(active=each) for each in model.split(whole.active, count)]
        low, high = model.range(whole.first)[0], model.range(whole.last)[1]
        segments = []
        for _ in range(count):
            active, steps = model.boolean(whole.active), model.integer(0, longest)
            first, last = model.time(low, high), model.time(low, high)
            model.between({steps: 1, active: -longest}, high=0)
            model.between({steps: 1, active: -1}, low=0)
            model.no_later(whole.first, first, [active])
            model.no_later(last, whole.last, [active])
            model.fits(steps, first, last.after(1), [active])
            segments.append(_Segment(active, first, last, steps))
        model.equal({**{s.steps or 0: 1 for s in segments}, self._steps(whole): -1}, 0)
        openers, closers = (model.split(whole.active, count) for _ in range(2))
        for own, opens, closes in zip(segments, openers, closers, strict=True):
            model.some([own.active], [opens])
            model.some([own.active], [closes])
            model.no_later(own.first, whole.first, [opens])
            model.no_later(whole.last, own.last, [closes])
        return segments

    def _steps(self, segment: _Segment) -> Variable:
        """How many steps a segment has."""
        if segment.steps is not None:
            return segment.steps
        model, (least, most) = self._model, self._model.gap(segment.first, segment.last)
        steps = model.integer(0, max(most + 1, 0))
        model.between({steps: 1, segment.active: -max(least + 1, 1)}, low=0)
        model.between({steps: 1, segment.active: -max(most + 1, 0)}, high=0)
        model.no_later(segment.last.after(1), segment.first, [segment.active], [steps])
        return steps

    def _use(self, activity: int, edits: list[_Edit], steps: Variable) -> None:
        """Between them, some edits are taken on at least that many of an activity's steps."""
        model = self._model
        uses = [model.integer(0, model.high[steps]) for _ in edits] if edits[1:] else [steps]
        if edits[1:]:
            model.equal({**dict.fromkeys(uses, 1), steps: -1}, 0)
        for edit, use in zip(edits, uses, strict=True):
            self._uses[edit].setdefault(activity, []).append(use)

    def _serve(self, activity: int, names: list[str], segment: _Segment) -> None:
        """Ask that robots make some propositions true."""
        model, past, job = self._model, self._past, self.activities[activity].job
        for name in (name for name in names if name in self._network.events):
            self._cargo.require(name, segment.first, segment.last, segment.active, job)
            self.changes[activity].append(segment.active)
        if not (names := [name for name in names if name not in self._network.events]):
            return
        demands = [
            demand for name in names for demand in self._network.demands[name] if demand.least
        ]
        if job is not None:
            demands = [demand._replace(trait=self._network.jobs[job].trait) for demand in demands]
        # An edit may have hidden it until now, and the loss of a robot can make `all` true.
        if any(self._stand_ins(activity, x, true=False) or past.shrinks(x) for x in names):
            self.changes[activity].append(segment.active)
        first, last, solid = segment.first, segment.last, segment.steps is None
        for since, until in [(first, last)] if solid else [(first, first), (last, last)]:
            self.changes[activity] += past.require(names, True, since, until, segment.active, job)
        active, arrive = past.ahead(last, segment.active), past.after(first)
        stays = [(arrive, last, active)]
        if model.gap(first, last)[1] > 0 and not (solid and self._unaided(activity, demands)):
            self.simplified = True
            if self._detail is not Detail.WHOLE:
                stays = [(arrive, arrive, active if solid else past.ahead(first, segment.active))]
                stays += [(last, last, active)] if self._detail is Detail.ENDS else []
        if demands and model.range(last)[1] >= past.end:
            for n, stay in enumerate(stays):
                self.services.append(
                    Service(activity, job, (*dict.fromkeys(demands),), *stay, n > 0)
                )

    def _unaided(self, activity: int, demands: list[Demand]) -> bool:
        """Whether the robots that begin a hold must also end it, and do nothing else."""
        robots = [self._fleet.robots[member] for member in self._fleet.starts]
        in_job = self.activities[activity].job is not None
        return all(
            len(places) == 1
            and places[0] not in self._stations
            and (in_job or least >= sum(robot.has(trait) for robot in robots))
            and all(x == activity or self._apart(activity, x) for x in self._users[places[0]])
            for places, trait, least in demands
        )

    @cached_property
    def _stations(self) -> set[str]:
        return {
            x
            for each in self._cargo
            for x in self._fleet.shipments[each.shipment].places(each.verb)
        }

    @cached_property
    def _users(self) -> dict[str, set[int]]:
        """The activities that might need a service at each place."""
        users, credits = defaultdict[str, set[int]](set), self._network.credits
        for number, each in enumerate(self.activities):
            names = {name for way in each.ways for name in way.present}
            names |= {x for name in names for s in credits(name) for w in s.ways for x in w.present}
            for demand in (demand for name in names for demand in self._network.demands[name]):
                for place in demand.places:
                    users[place].add(number)
        return users

    def _keep_out(self, activity: int, name: str, segment: _Segment, *, observed: bool) -> None:
        """Ask that a proposition is false, where that means that nobody is at its places."""
        model, past, own = self._model, self._past, self.activities[activity]
        self.changes[activity].append(segment.active)
        groups = {} if observed else self._stand_ins(activity, name, true=False)
        edits = self._tolls.get(activity, [edit for group in groups.values() for edit in group])
        stay, demands = (
            0 if isinstance(own, Visit) else own.longest_stay,
            self._network.demands[name],
        )
        if segment.steps is not None or (stay and edits):
            return
        active, first, last, _ = segment
        if name in self._network.events:
            if not (edits or stay or own.job is not None):
                self._cargo.forbid(name, first, last, active)
            return
        if not (edits or stay):
            past.require([name], False, first, last, active, own.job)
        if len(demands) > 1 or demands[0].least != 1:
            return
        toll = None
        if edits:
            toll = model.integer(0, max(model.gap(first, last)[1] + 1, 0))
            self._use(activity, edits, past.plus_known(toll, name, first, last, active))
        if model.range(last)[1] >= past.end:  # The demands say nothing of the steps that are known.
            places, job = frozenset(self._fleet.numbers(demands[0].places)), own.job
            steps = past.after(first), last, past.ahead(last, active)
            route = None if job is None else self.schedule.robots[job]
            self.zones.append(KeepOut(places, demands[0].trait, *steps, stay, toll, route))

    def _charge(self, m: int, machine: Machine) -> None:
        """Activities that may overlap can share an edit, so only their largest use counts."""
        model, most = self._model, self._fleet.horizon + 1
        balance: dict[str, dict[Variable, int]] = defaultdict(dict, {machine.start: {TRUE: 1}})
        counted, counts = {}, [model.integer(0, most) for _ in machine.edits]
        for n, (edit, count) in enumerate(zip(machine.edits, counts, strict=True)):
            model.revision[count] = exact(edit.penalty)
            if edit.source != edit.target:
                balance[edit.source][count], balance[edit.target][count] = -1, 1
            elif edit.source != machine.start:  # A loop is taken only in a state that is entered.
                pairs = zip(machine.edits, counts, strict=True)
                entries = {own: -most for e, own in pairs if e.source != e.target == edit.source}
                model.between({count: 1, **entries}, high=0)
            if edit.counted:
                counted[count] = 1
            groups: list[list[tuple[int, Variable]]] = []
            for activity, uses in self._uses[m, n].items():
                for use in uses:
                    fits = (
                        g for g in groups if all(self._apart(activity, other) for other, _ in g)
                    )
                    if (group := next(fits, None)) is None:
                        groups.append(group := [])
                    group.append((activity, use))
            for group in groups:
                model.between({**{use: 1 for _, use in group}, count: -1}, high=0)
        for state, flows in balance.items():
            model.between(flows, 0, int(state in machine.accept))
        if machine.limit is not None:
            model.between(counted, high=machine.limit)
