"""Routes as candidates for the answer: judged, cut off at their finish, and made prompt."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.checker.batteries import charge_curve, first_flat
from twtlc.checker.capacity import first_collision
from twtlc.checker.cargo import require_actions
from twtlc.checker.driving import InvalidError
from twtlc.checker.plans import Checker, control_cost
from twtlc.checker.reasons import Need
from twtlc.checker.words import Judge, Readings
from twtlc.errors import OutOfTimeError
from twtlc.ir.base import exact, times, total
from twtlc.ir.routes import Robot
from twtlc.limits import overtime
from twtlc.plans.polish import Polisher


class Candidate(NamedTuple):
    """Routes on which the mission finishes. They are a plan unless the robots collide."""

    robots: list[Robot]
    finish: int
    cost: float
    revision_cost: float
    collides: bool = False
    colliding: "Candidate | None" = None
    """The same routes, where it would be cheaper to follow them on into a collision."""


class Evaluator(Checker):
    """Judges routes for one mission. No revision cost past `budget` is paid to save time."""

    def __init__(self, judge: Judge, budget: Fraction | None = None) -> None:
        super().__init__(judge)
        self.budget, self.now = budget, self.mission.past.step if self.mission.past else 0

    @cached_property
    def without_capacities(self) -> "Evaluator":
        """What judges routes by the same formula, as if robots could not collide."""
        world = replace(self.world, capacity=None, capacities={}, rooms=(), clearance=0)
        return Evaluator(Judge(replace(self.mission, world=world)), self.budget)

    def word(self, robots: Sequence[Robot], last: int) -> list[frozenset[str]]:
        """The propositions that are read and true, at steps 0 to `last`."""
        return self.observer.word(robots, last)

    def judged(self, robots: Sequence[Robot], last: int) -> Candidate | None:
        """Routes in the team's order, cut off where the mission finishes.

        None if a move or an action is illegal, or the mission does not finish by step `last` and
        before any battery is flat.
        """
        team, last = self.mission.robots, min(last, self.judge.horizon)
        if tuple(robot.start for robot in robots) != self.mission.starts:
            return None
        named = [
            replace(r, name=each.name, lost=None) for each, r in zip(team, robots, strict=True)
        ]
        try:
            robots = self.driven(named)
        except InvalidError:
            return None
        if flat := first_flat(self.mission, robots, last, self.gauges):
            last = flat.step - 1
        readings = self.judge.readings(self.word(robots, last))
        best = self.best(robots, readings, readings.finishes)
        if not best or not (collision := first_collision(self.world, robots, best.finish)):
            return best
        best = best._replace(collides=True)
        safe = self.best(robots, readings, [s for s in readings.finishes if s < collision.step])
        if not safe or not self.affords(safe.revision_cost):
            return best
        return safe._replace(colliding=best if best.cost < safe.cost else None)

    def charges(self) -> list[float]:
        """Each robot's charge at the step at which planning begins; 0 if it has no battery."""
        mission = self.mission
        done = mission.past.robots if mission.past else [Robot("", x, ()) for x in mission.starts]
        curves = (charge_curve(mission, m, x, self.now, self.gauges) for m, x in enumerate(done))
        return [max(float(curve[-1][1]), 0.0) if curve else 0.0 for curve in curves]

    def allows(self, robots: Sequence[Robot], finish: int) -> bool:
        """Whether driven routes have valid actions, charge enough and room, up to `finish`."""
        try:
            require_actions(self.mission, robots)
        except InvalidError:
            return False
        flat = first_flat(self.mission, robots, finish, self.gauges)
        return not (flat or first_collision(self.world, robots, finish))

    def affords(self, revision_cost: float) -> bool:
        """Whether a revision cost is within the budget."""
        return self.budget is None or exact(revision_cost) <= self.budget

    def best(self, robots: list[Robot], readings: Readings, steps: list[int]) -> Candidate | None:
        """The cheapest edits; or, against a clock, dearer ones if an earlier finish repays them."""
        if not (reading := readings.best(steps)):
            return None
        best = self.priced(robots, reading.finish, reading.revision_cost)
        while self.mission.clock_cost and reading:
            # An earlier finish needs dearer edits, so it can win only with less control cost.
            room = best.cost - self.mission.weight * reading.revision_cost
            steps = steps[: steps.index(reading.finish)]
            steps = steps[: bisect_left(steps, room, key=partial(self._control, robots))]
            if not (reading := readings.best(steps)) or not self.affords(reading.revision_cost):
                break
            best = min(
                best,
                self.priced(robots, reading.finish, reading.revision_cost),
                key=lambda each: each.cost,
            )
        return best

    def _control(self, robots: Sequence[Robot], finish: int) -> float:
        return control_cost(self.mission, self.until(robots, finish), finish)

    def priced(self, robots: Sequence[Robot], finish: int, revision: float) -> Candidate:
        """Driven routes with the finish and the revision cost of one of their readings."""
        robots = self.until(robots, finish)
        control = control_cost(self.mission, robots, finish)
        cost = total([control, times(self.mission.weight, revision)])
        return Candidate(robots, finish, cost, revision)

    def until(self, robots: Sequence[Robot], finish: int) -> list[Robot]:
        """Driven routes without what they do after `finish`, unless it is in the past."""
        found, end = list(robots), max(finish, self.now)
        for member, robot in enumerate(robots):
            if robot.moves and robot.moves[-1].arrive > end and robot.lost is None:
                moves = [move for move in robot.moves if move.depart < end]
                if moves and (last := moves[-1]).arrive > end:
                    soonest = last.depart + self.roads.time(member, last)
                    moves[-1] = replace(last, arrive=max(soonest, end + 1))
                found[member] = replace(robot, moves=tuple(moves))
            if robot.actions and robot.actions[-1].end > finish:
                actions = (x for x in robot.actions if x.end <= finish or x.start < self.now)
                found[member] = replace(found[member], actions=tuple(actions))
        return found

    def witness(self, candidate: Candidate) -> list[Need]:
        """The conditions on observed letters that a candidate's finish and cost rely on."""
        reading = self.judge.read(self.word(candidate.robots, candidate.finish), candidate.finish)
        return reading.witness() if reading else []

    def polished(self, candidate: Candidate, bound: float = 0.0) -> Candidate:
        """The candidate made prompt, as far as the time limit allows, unless it collides.

        A lower `bound` on the cost of every plan saves trying some changes.
        """
        if candidate.collides:
            return candidate
        polisher = Polisher(self, candidate, bound)
        with overtime(0.5), suppress(OutOfTimeError):
            polisher.run()
        return polisher.draft.kept
