"""A robot's charge along its route, in exact arithmetic."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from twtlc.ir.base import exact, number
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Curve
from twtlc.ir.routes import Gauge, Robot


class Flat(NamedTuple):
    """The first step at which a robot's charge is below 0. No plan can run to it or beyond."""

    step: int
    member: int
    lacks: float

    def describe(self, robots: Sequence[Robot]) -> str:
        """As a sentence."""
        name = robots[self.member].name
        return f"{name}'s battery is flat at step {self.step}: it lacks {number(self.lacks)}"


def charge_curve(
    mission: Mission, member: int, robot: Robot, finish: int, gauges: Iterable[Gauge] = ()
) -> list[tuple[int, Fraction]]:
    """Steps up to `finish`, each with the charge of a driven route. Between two it changes evenly.

    It is empty for a robot with no battery. A reported charge follows the one that it replaces.
    """
    own = mission.robots[member]
    if own.battery is None or own.charge is None:
        return []
    finish = finish if robot.lost is None else min(finish, robot.lost)
    reported = {each.step: exact(each.charge) for each in gauges if each.robot == own.name}
    full, curve = exact(own.battery), [(0, exact(own.charge))]
    for first, last, rate in _stretches(mission, member, robot, finish, reported):
        if first in reported:
            curve.append((first, reported[first]))
        charge = curve[-1][1]
        if rate > 0 and charge + rate * (last - first) > full:
            steps = int((full - charge) // rate)
            curve += [(first + steps, charge + rate * steps), (first + steps + 1, full)]
        curve.append((last, min(charge + rate * (last - first), full)))
    return curve + ([(finish, reported[finish])] if finish in reported else [])


def charge_curves(
    mission: Mission, robots: Sequence[Robot], finish: int, gauges: Sequence[Gauge] = ()
) -> dict[str, Curve]:
    """The curve of each driven route that has a battery, with only the points where it bends."""
    found = {}
    for member, robot in enumerate(robots if "batteries" in mission.features else ()):
        kept: list[tuple[int, Fraction]] = []
        for step, charge in charge_curve(mission, member, robot, finish, gauges):
            if len(kept) > 1:
                (a, x), (b, y) = kept[-2:]
                if (y - x) * (step - b) == (charge - y) * (b - a):
                    kept.pop()
            kept.append((step, charge))
        if kept:
            found[robot.name] = tuple((step, float(charge)) for step, charge in kept)
    return found


def charge_at(curve: Curve, step: int) -> float:
    """The charge at a step. Beyond its ends a curve stays level."""
    passed = bisect_right(curve, step, key=itemgetter(0))
    first, charge = curve[max(passed - 1, 0)]
    if passed in (0, len(curve)) or first == step:
        return charge
    last, then = curve[passed]
    return float(exact(charge) + (exact(then) - exact(charge)) * (step - first) / (last - first))


def charging(curve: Curve) -> list[tuple[int, int]]:
    """The first and the last step of each stretch in which a charge rises."""
    found: list[tuple[int, int]] = []
    for (first, charge), (last, then) in pairwise(curve):
        if then > charge and last > first:
            found.append((found.pop()[0] if found and found[-1][1] == first else first, last))
    return found


def _stretches(
    mission: Mission, member: int, robot: Robot, finish: int, marks: Iterable[int]
) -> Iterator[tuple[int, int, Fraction]]:
    """Pairs of steps, each with what the charge gains on every step from one to the other."""
    chargers, idle = mission.need_world().chargers, exact(mission.robots[member].idle)
    rates: dict[int, Fraction] = {0: -idle}
    place = robot.start
    if place in chargers:
        rates[0] = exact(chargers[place])
    for move in robot.moves:
        # On a loop of one step the robot stands on the same place at both steps.
        stays = move.target == place and move.arrive == move.depart + 1
        if not (stays and place in chargers):
            rates[move.depart], rates[move.depart + 1] = -idle - exact(move.cost or 0.0), -idle
        if (place := move.target) in chargers:
            rates[move.arrive] = exact(chargers[place])
    rate = rates[0]
    for first, last in pairwise(sorted(s for s in {*rates, *marks, finish} if s <= finish)):
        yield first, last, (rate := rates.get(first, rate))


def first_flat(
    mission: Mission, robots: Sequence[Robot], finish: int, gauges: Sequence[Gauge] = ()
) -> Flat | None:
    """The first flat battery of driven routes. Up to its last report, a robot had charge."""
    found = []
    for member, robot in enumerate(robots if "batteries" in mission.features else ()):
        name = mission.robots[member].name
        known = max((each.step for each in gauges if each.robot == name), default=0)
        curve = charge_curve(mission, member, robot, finish, gauges)
        for (first, charge), (last, then) in pairwise(curve):
            if then < 0 and last > known:
                drain = (charge - then) / (last - first)
                steps = int(charge // drain) + 1
                found.append(Flat(first + steps, member, float(drain * steps - charge)))
                break
    return min(found, default=None)
