"""Picks and drops: pick-up and delivery (Savelsbergh and Sol).

Each shipment that is asked for, or is aboard, is a job. Each of its actions happens at most once,
so it has one step, to which every use of its event is tied. Leaving any other shipment where it
lies only makes room.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twtlc.engines.routing.clock import START, Time, TimedModel
from twtlc.engines.routing.schedule import Schedule
from twtlc.graphs.fleet import Fleet
from twtlc.ir import network
from twtlc.ir.base import Verb
from twtlc.ir.network import Moment, Visit, Way
from twtlc.solvers.constraints import TRUE, ZERO, Variable


class Handling(NamedTuple):
    """An action that ends at `end` if it is `active`. `visit` says what is known of its steps."""

    verb: Verb
    shipment: str
    job: int
    end: Time
    active: Variable
    visit: Visit | None = None
    """None if it has begun in the past."""


class Cargo:
    """The actions that a schedule may need. It gets a job for each shipment."""

    def __init__(self, model: TimedModel, schedule: Schedule, fleet: Fleet) -> None:
        self._model, self._schedule, self._fleet = model, schedule, fleet
        self._network, self._handlings = schedule.network, dict[tuple[Verb, str], Handling]()
        self._uses: dict[tuple[str, str], list[Visit | None]] = defaultdict(list)
        """The visits that need each event. None stands for a use in one of several ways."""
        for visit in self._network.visits:
            for name in (name for way in visit.ways for name in way.present):
                if event := self._network.events.get(name):
                    plain = name in visit.needs and not self._network.credits(name)
                    self._uses[event.action, event.shipment].append(visit if plain else None)
        for stand_in in self._network.stand_ins:
            for name in (name for way in stand_in.ways for name in way.present):
                if event := self._network.events.get(name):
                    self._uses[event.action, event.shipment].append(None)
        self._carriers = {
            x.shipment: m for m, robot in enumerate(fleet.done) for x in robot.actions
        }
        for name in dict.fromkeys([*(name for _, name in self._uses), *self._carriers]):
            self._add(name)

    def _add(self, name: str) -> None:
        model, fleet, job = self._model, self._fleet, len(self._schedule.robots)
        member = self._carriers.get(name)
        self._schedule.robots.append(model.integer(*(0, 2**31) if member is None else [member] * 2))
        if member is not None:
            robot = fleet.done[member]
            for x in (x for x in robot.actions if x.shipment == name):
                ends = TRUE if robot.lost is None or x.end <= robot.lost else ZERO
                self._handlings[x.action, name] = Handling(
                    x.action, name, job, START.after(x.end), ends
                )
            if robot.lost is None and name in fleet.aboard(member):
                self._plan("drop", name, job, sure=False)
            return
        uses = [*self._uses["pick", name], *self._uses["drop", name]]
        # If one option alone asks for a shipment, then without that option it can stay where it is.
        sure = None not in uses and len({use.when for use in uses if use}) == 1
        pick, drop = (
            self._plan("pick", name, job, sure=sure),
            self._plan("drop", name, job, sure=sure),
        )
        model.some([pick.active], [drop.active])
        model.no_later(pick.end, drop.end.after(-fleet.shipments[name].drop_time), [drop.active])

    def _plan(self, verb: Verb, name: str, job: int, *, sure: bool) -> Handling:
        """An action that is still to do. It shares the step of a visit that decides it."""
        model, schedule, shipment = self._model, self._schedule, self._fleet.shipments[name]
        time, first = shipment.time(verb), max(self._fleet.now, shipment.since)

        def decisive(verb: Verb) -> Visit | None:
            return next(
                (use for use in self._uses[verb, name] if use and (sure or not use.when)), None
            )

        if use := decisive(verb):
            start, last, end = use.end.after(-time), use.end, schedule.time(use.end)
        else:
            use, horizon = decisive("drop") if verb == "pick" else None, self._fleet.horizon
            start, last = network.START, use.end if use else Moment(0, horizon)
            end = model.time(first + time, self._network.range(last)[1])
        active = schedule.active(use.when) if use else model.boolean()
        model.no_later(START.after(first + time), end, [active])
        model.no_later(end, schedule.finish, [active])
        visit = Visit(
            (Way(),), start=start, end=last, window=(0, 0), when=use.when if use else None
        )
        return self._handlings.setdefault(
            (verb, name), Handling(verb, name, job, end, active, visit)
        )

    def __iter__(self) -> Iterator[Handling]:
        """Those that are still to do, in the order that they have within one step: drops that take
        no time, picks that take none, and the rest. No other order has less aboard.
        """

        def rank(each: Handling) -> tuple[bool, bool]:
            return self._fleet.shipments[each.shipment].time(each.verb) > 0, each.verb == "pick"

        return iter(sorted((each for each in self._handlings.values() if each.visit), key=rank))

    def require(
        self, name: str, first: Time, last: Time, active: Variable, job: int | None
    ) -> None:
        """If `active`, an event is true from `first` to `last`, which must then be one step."""
        model, event, routes = self._model, self._network.events[name], self._schedule.robots
        if (handling := self._handlings.get((event.action, event.shipment))) is None:
            model.some([], [active])
            return
        model.some([handling.active], [active])
        model.no_later(handling.end, first, [active])
        model.no_later(last, handling.end, [active])
        if job is not None:
            model.equal({routes[job]: 1, routes[handling.job]: -1}, 0, [active])
        if event.robot is not None:
            members = (m for m, robot in enumerate(self._fleet.robots) if robot.has(event.robot))
            model.equal({routes[handling.job]: 1}, next(members), [active])

    def forbid(self, name: str, first: Time, last: Time, active: Variable) -> None:
        """If `active`, an event that any robot may do is false from `first` to `last`."""
        model, event = self._model, self._network.events[name]
        if event.robot is None and (own := self._handlings.get((event.action, event.shipment))):
            apart = model.in_order(own.end.after(1), first), model.in_order(last.after(1), own.end)
            model.some(apart, [active, own.active])
