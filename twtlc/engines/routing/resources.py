"""What a robot has at each stop: its load and its charge, carried along the arcs.

A stop for several robots forgets both, and so takes the best. Numbers are made whole by a common
unit; where that would be too fine they are rounded in the robot's favour. Neither loses a plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, floor

from twtlc.engines.routing.clock import Time, TimedModel
from twtlc.engines.routing.legs import Leg
from twtlc.engines.routing.services import Services
from twtlc.engines.routing.stops import Arc, Stop
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.ir.base import exact, unit
from twtlc.plans.charging import Charging, Detour, path_of, undominated
from twtlc.solvers.constraints import ZERO, Literal, Variable

_FINEST = 10**8
"""The most units in a full load or a full battery."""


class _Scale:
    """Whole units for amounts up to `most`."""

    def __init__(self, most: float, amounts: Iterable[float]) -> None:
        self.unit = max(unit([most, *amounts]), exact(most) / _FINEST)

    def down(self, amount: float) -> int:
        return floor(Fraction(f"{amount:.13g}") / self.unit)

    def up(self, amount: float) -> int:
        return ceil(Fraction(f"{amount:.13g}") / self.unit)


class Loads:
    """For one squad. The load at a stop is what is aboard after it, or more."""

    def __init__(self, model: TimedModel, fleet: Fleet, services: Services, squad: Squad) -> None:
        self._model, self._fleet, self._services = model, fleet, services.services
        most = fleet.robots[squad.members[0]].carries
        self._scale = _Scale(most, (each.weight for each in fleet.shipments.values()))
        self._most, self._loads = self._scale.up(most), dict[Stop, Variable]()

    def _weight(self, name: str) -> int:
        return self._scale.down(self._fleet.shipments[name].weight)

    def _change(self, stop: Stop) -> int:
        """One that can be put down at once where it lies has no fixed order, and counts as 0."""
        if stop.service is None or not (handling := self._services[stop.service].handling):
            return 0
        if self._fleet.shipments[handling.shipment].is_instant:
            return 0
        return self._weight(handling.shipment) * (1 if handling.verb == "pick" else -1)

    def add(self, stop: Stop) -> None:
        """Give a stop its load."""
        names = self._fleet.aboard(stop.members[0]) if stop.members else ()
        had = sum(self._weight(x) for x in names if not self._fleet.shipments[x].is_instant)
        change = self._change(stop)
        ends = (had, had) if stop.members else (max(change, 0), self._most + min(change, 0))
        self._loads[stop] = self._model.integer(min(ends), max(ends))

    def allows(self, tail: Stop, head: Stop) -> bool:
        """Whether one stop can follow another."""
        loads, model = self._loads, self._model
        return model.low[loads[tail]] + self._change(head) <= model.high[loads[head]]

    def cross(self, arc: Arc, head: Stop) -> None:
        """Carry the load along an arc."""
        if head.most == 1:
            terms = {self._loads[head]: 1, self._loads[arc.tail]: -1}
            self._model.between(terms, low=self._change(head), when=[arc.robots])


class Charges:
    """For one squad. The charge at a stop is what a robot has when it arrives, or less."""

    def __init__(self, model: TimedModel, fleet: Fleet, squad: Squad, now: Sequence[float]) -> None:
        """`now` has each robot's charge at the start."""
        self._model, self._fleet, self._now = model, fleet, now
        robot = fleet.robots[squad.members[0]]
        self.charging, self._idle = Charging(fleet, robot, squad.graph), robot.idle
        amounts = [robot.idle, *now, *fleet.chargers.values(), *set(squad.graph.cost.tolist())]
        self._scale = _Scale(robot.battery or 0.0, amounts)
        self._full, self._charges = self._scale.up(robot.battery or 0.0), dict[Stop, Variable]()

    def add(self, stop: Stop) -> None:
        """Give a stop its charge."""
        had = self._scale.up(self._now[stop.members[0]]) if stop.members else self._full
        self._charges[stop] = self._model.integer(had * (stop.most > 1 or bool(stop.members)), had)

    def level(self, stop: Stop, values: Sequence[int]) -> float:
        """The charge with which a robot leaves a stop, in a solution."""
        rate = self._fleet.chargers.get(stop.place, -self._idle)
        charge = float(values[self._charges[stop]] * self._scale.unit)
        gained = rate * (stop.leave.at(values) - stop.arrive.at(values))
        return min(charge + gained, float(self._full * self._scale.unit))

    def legs(
        self, tail: Stop, head: Stop, direct: list[Leg], *, zoned: bool, rounds: bool
    ) -> list[Leg]:
        """The detours between two stops, and the direct legs that may stay on no charger.

        With `rounds`, a robot may need to leave its place and come back.
        """
        detours = [_leg(each) for each in self.charging.detours(tail.place, head.place)]
        if tail.place == head.place and rounds:
            detours += map(_leg, self.charging.rounds(tail.place))
        rates, most = self._fleet.chargers, self._model.high[self._charges[tail]]
        if tail.place in rates or head.place in rates:
            direct = direct if zoned else []  # But for the zones, they are detours already.
        drains = ((leg, self._scale.down(leg.cost + self._idle * leg.time)) for leg in direct)
        return detours + [leg for leg, drain in drains if drain <= most]

    def parkings(self, stop: Stop) -> list[Leg]:
        """The ways to a charger, for a robot that would idle after its last service."""
        waits = self._idle and stop.place not in self._fleet.chargers
        return [*map(_leg, undominated(self.charging.nearest(stop.place)))] if waits else []

    def cross(self, arc: Arc) -> None:
        """Carry the charge along an arc."""
        tail, head, leg, robots = arc
        when, down, idle = [self._model.positive(robots)], self._scale.down, self._idle
        after = self._charges[head] if head and head.most == 1 else ZERO
        if (detour := leg.detour) is None:
            if head:
                self._keeps(
                    tail, after, down(leg.cost), [(tail.arrive, head.arrive, -down(idle))], when
                )
            return
        # Charging begins when the service does, if that is on a charger.
        begins = tail.arrive if tail.place in self._fleet.chargers else tail.leave
        stay = tail.arrive, begins, -down(idle)
        self._keeps(tail, ZERO, down(detour.needs), [stay], when)
        if head:
            self._model.between({after: 1}, high=self._full - down(detour.uses), when=when)
            spare = (
                begins.after(detour.time),
                head.arrive,
                min(self._scale.up(detour.rate), self._full),
            )
            self._keeps(tail, after, down(leg.cost + idle * leg.time), [stay, spare], when)

    def outlast(self, stop: Stop, finish: Time) -> None:
        """A robot that stays at its last stop has the charge to do so until the finish."""
        if self._idle and stop.place not in self._fleet.chargers:
            model, stays = self._model, self._model.boolean()
            onward = {arc.robots: -1 for arc in stop.out_of}
            model.between({**onward, stop.robots: 1, stays: -stop.most}, high=0)
            self._keeps(
                stop, ZERO, 0, [(stop.arrive, finish, -self._scale.down(self._idle))], [stays]
            )

    def _keeps(
        self,
        stop: Stop,
        after: Variable,
        spent: int,
        stretches: list[tuple[Time, Time, int]],
        when: list[Literal],
    ) -> None:
        """`after` is at most a stop's charge, less what is spent, plus a rate over each stretch."""
        terms = defaultdict(int, {self._charges[stop]: 1, after: -1})
        for first, last, rate in stretches:
            terms[first.clock] -= rate
            terms[last.clock] += rate
            spent -= rate * (last.offset - first.offset)
        self._model.between(terms, low=spent, when=when)


def _leg(detour: Detour) -> Leg:
    return Leg(detour.time, detour.cost, lambda: path_of(detour), detour=detour)
