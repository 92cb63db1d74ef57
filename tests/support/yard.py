"""A floor with shipments, batteries, shared room and clearance, for the brute force.

What a robot can do next (`_robot_steps`) and what a whole route means (`team_at`, `travel`) are
written apart, each from the definitions, so that each is a check on the other.
"""

from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

from tests.support.floor import Floor, exact
from twtlc.ir.formula import Event
from twtlc.ir.team import Kind


@cache
def fine(number):
    """A charge or a weight in millionths, as fractions are slow."""
    scaled = exact(number) * 10**6
    return int(scaled) if scaled.denominator == 1 else scaled


class State(NamedTuple):
    """A robot at a step, once it has done that step's actions. It begins with its spot."""

    place: str
    short: int
    source: str | None
    charge: int | None
    trail: frozenset
    """Each place that it has left and still takes up, and for how many more steps."""
    busy: tuple | None
    """The action that it is at: its verb, its shipment and the steps that are left."""
    claimed: frozenset
    """The shipments that it has ever begun to pick."""
    aboard: frozenset
    events: frozenset


def floor_of(mission, formulas, **options):
    """The simplest floor that will do for a mission."""
    world, kinds = mission.world, mission.kinds.values()
    batteries = any(kind.battery is not None for kind in kinds)
    is_yard = mission.shipments or batteries or world.rooms or world.clearance
    return (Yard if is_yard else Floor)(mission, formulas, **options)


class Yard(Floor):
    def __init__(self, mission, formulas, **options):
        super().__init__(mission, formulas, **options)
        groups = [group for group in mission.team for _ in range(group.count)]
        self.shipments, self.acts = mission.shipments, cache(self._acts)
        self.seen = cache(super()._letter)
        self.kinds = [mission.kinds.get(group.kind, Kind()) for group in groups]
        self.charges = [group.charge for group in groups]
        self.done = self.past.robots if self.past else ()
        self.gone = {x.shipment for robot in self.done for x in robot.actions}

    def time(self, verb, name):
        return getattr(self.shipments[name], f"{verb}_time")

    def may(self, r, verb, name, place):
        shipment = self.shipments[name]
        places = shipment.sources if verb == "pick" else shipment.targets
        return place in places and shipment.only in self.crew[r].traits

    def lifts(self, r, names):
        return sum(fine(self.shipments[x].weight) for x in names) <= fine(self.kinds[r].carries)

    def charged(self, r, charge, stays_at, cost):
        """The charge a step later. `stays_at` is where the robot stands at both steps, or None."""
        if charge is None:
            return None
        if stays_at in self.world.chargers:
            return min(charge + fine(self.world.chargers[stays_at]), fine(self.kinds[r].battery))
        return charge - fine(self.kinds[r].idle) - fine(cost)

    def _acts(self, r, state):
        """Each way in which a robot can go on to act at this very step."""
        if state.busy and not state.busy[2]:
            verb, name, _ = state.busy
            events = state.events | {(verb, name)}
            return self.acts(
                r, state._replace(busy=None, aboard=state.aboard ^ {name}, events=events)
            )
        found = {state: None}
        for name in () if state.short or state.busy else self.shipments:
            verb = "drop" if name in state.aboard else "pick"
            is_free = name not in state.claimed and name not in self.gone
            can = verb == "drop" or (is_free and self.lifts(r, state.aboard | {name}))
            if can and self.may(r, verb, name, state.place):
                busy = verb, name, self.time(verb, name)
                begun = state._replace(busy=busy, claimed=state.claimed | {name})
                found |= dict.fromkeys(self.acts(r, begun))
        return list(found)

    def _robot_steps(self, r, state):
        if state is None or (self.done and self.done[r].lost is not None):
            return [(None, 0, None)]
        options, found = super()._robot_steps(r, state[:3]), []
        busy = state.busy and (*state.busy[:2], state.busy[2] - 1)
        for number, (spot, cost, lane) in enumerate(options[:1] if busy else options):
            stays = not state.short and number == 0
            stands = state.place if spot == state[:3] and not state.short else None
            charge = self.charged(r, state.charge, stands, cost)
            trail = {(place, left - 1) for place, left in state.trail if left}
            if self.world.clearance and not stays and not spot[1]:
                trail.add((state.source if state.short else state.place, self.world.clearance - 1))
            if charge is None or charge >= 0:
                load = state.claimed, state.aboard
                later = State(*spot, charge, frozenset(trail), busy, *load, frozenset())
                found += [(each, cost, lane) for each in self.acts(r, later)]
        return found

    def _fits(self, team):
        team = [state for state in team if state]
        claims = [name for state in team for name in state.claimed]
        if not self.world.has_capacities():
            return len(set(claims)) == len(claims)
        if self.world.clearance:
            taken = [{x.place, x.source, *(place for place, _ in x.trail)} - {None} for x in team]
        else:
            taken = [set() if x.short else {x.place} for x in team]
        for room in self.world.rooms:
            inside = set(self.world.labels[room.label])
            within = [
                bool(own & inside) or {x.place, x.source} <= inside
                for x, own in zip(team, taken, strict=True)
            ]
            if sum(within) > room.capacity:
                return False
        crowds = Counter(place for own in taken for place in own)
        return len(set(claims)) == len(claims) and all(n <= self.room(p) for p, n in crowds.items())

    def _letter(self, team):
        done = {
            (*event, doer)
            for state, robot in zip(team, self.crew, strict=True)
            for event in (state.events if state else ())
            for doer in (None, robot.name)
        }
        events = (x for x in self.read.values() if isinstance(x, Event))
        true = {x.name for x in events if (x.action, x.shipment, x.robot) in done}
        return self.seen(tuple(state and state[:3] for state in team)) | true

    def reports(self, r):
        gauges = self.past.charges if self.past else ()
        return {x.step: fine(x.charge) for x in gauges if x.robot == self.crew[r].name}

    def charge_at(self, r, moves, step):
        if (battery := self.kinds[r].battery) is None:
            return None
        reports, place = self.reports(r), self.crew[r].start
        charge = reports.get(0, fine(battery if self.charges[r] is None else self.charges[r]))
        for t in range(step):
            move = next((x for x in moves if x.depart <= t < x.arrive), None)
            cost = move.cost if move and move.depart == t else 0
            stands = not move or (move.target, move.depart, move.arrive) == (place, t, t + 1)
            charge = reports.get(t + 1, self.charged(r, charge, place if stands else None, cost))
            place = move.target if move else place
        return charge

    def _state(self, r, spot, moves, actions, step):
        last = [(x.source, x.arrive + self.world.clearance - 1) for x in moves if x.arrive <= step]
        begun = [x for x in actions if x.start <= step]
        ended = Counter(x.shipment for x in begun if x.end <= step)
        return State(
            *spot,
            self.charge_at(r, moves, step),
            frozenset((place, until - step) for place, until in last if until >= step),
            next(((x.action, x.shipment, x.end - step) for x in begun if x.end > step), None),
            frozenset(x.shipment for x in begun),
            frozenset(name for name, times in ended.items() if times == 1),
            frozenset((x.action, x.shipment) for x in begun if x.end == step),
        )

    def team_at(self, robots, step):
        spots = enumerate(zip(super().team_at(robots, step), robots, strict=True))
        return tuple(
            spot and self._state(r, spot, robot.moves, robot.actions, step)
            for r, (spot, robot) in spots
        )

    def history(self, step):
        if self.past:
            return super().history(step)
        return tuple(self._state(r, x, (), (), 0) for r, x in enumerate(super().history(0)))

    def is_flat(self, r, state, step):
        """A later report shows that the charge which was worked out is wrong."""
        return state and (state.charge or 0) < 0 and step >= max(self.reports(r), default=0)

    def histories(self, step):
        team = self.history(step)
        if any(self.is_flat(r, state, step) for r, state in enumerate(team)):
            return []
        if step < self.now:
            return [team]
        lost = [robot.lost is not None for robot in self.done] or [False] * len(team)
        ways = ([x] if lost[r] else self.acts(r, x) for r, x in enumerate(team))
        return list(filter(self.fits, product(*ways)))

    def travel(self, robots, finish):
        picks = [x.shipment for robot in robots for x in robot.actions if x.action == "pick"]
        assert len(set(picks)) == len(picks), "picked twice"
        for r, robot in enumerate(robots):
            self._assert_handles(r, robot, finish)
        cost = super().travel(robots, finish)
        for step in range(finish + 1):
            for r, state in enumerate(self.team_at(robots, step)):
                assert not self.is_flat(r, state, step), f"{robots[r].name} is flat at step {step}"
        return cost

    def _assert_handles(self, r, robot, finish):
        kept = [x for x in robot.actions if x.start < self.now]
        assert kept == list(self.done[r].actions if self.done else ()), "actions change the past"
        aboard, free = set(), 0
        for x in robot.actions:
            assert x.shipment in self.shipments, f"no such shipment: {x}"
            assert self.may(r, x.action, x.shipment, x.place), f"not allowed: {x}"
            assert x.end - x.start == self.time(x.action, x.shipment), f"wrong time: {x}"
            assert x.start >= max(free, self.shipments[x.shipment].since), f"too soon: {x}"
            assert x.end <= finish or x in kept, f"after the finish: {x}"
            assert robot.lost is None or x.start < robot.lost, f"after the loss: {x}"
            assert (x.shipment in aboard) == (x.action == "drop"), f"not aboard: {x}"
            moves = [move for move in robot.moves if move.depart < x.end or move.arrive <= x.start]
            assert all(move.arrive <= x.start for move in moves), f"not there: {x}"
            assert x.place == (moves[-1].target if moves else robot.start), f"not there: {x}"
            aboard, free = aboard ^ {x.shipment}, x.end
            assert self.lifts(r, aboard), f"overloaded: {x}"
