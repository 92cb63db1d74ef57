"""What robots can do and what is then observed, robot by robot, for the brute force.

A robot's *spot* is None once it is lost, and else `(place, short, source)`: it stands at `place`
if `short` is 0, and is else that many steps short of it, on its way from `source`.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import count, product
from math import inf
from typing import NamedTuple

from twtlc.ir.formula import Count, Label, walk
from twtlc.ir.rules import Machine, StepRule


def exact(number):
    return Fraction(str(number))


class Member(NamedTuple):
    name: str
    start: str
    traits: set
    """With None, which every robot has."""
    cost: Fraction
    time: int


def crew(mission):
    found, numbers = [], count(1)
    for group in mission.team:
        kind = mission.kinds.get(group.kind)
        has, cost, time = (kind.has, kind.cost, kind.time) if kind else ((), 1, 1)
        for _ in range(group.count):
            name = group.name or f"r{next(numbers)}"
            traits = {None, name, group.kind, *has}
            found.append(Member(name, group.place, traits, exact(cost), time))
    return found


class Floor:
    """A mission's world, team and past. Letters have what `formulas` and the rules read."""

    def __init__(self, mission, formulas, *, every_label=False):
        self.world, self.past, self.crew = mission.world, mission.past, crew(mission)
        self.now = self.past.step if self.past else 0
        done = self.past.robots if self.past else ()
        self.paid = sum(exact(move.cost) for robot in done for move in robot.moves)
        read = [*formulas, *map(Label, self.world.labels if every_label else ())]
        read += [c for rule in mission.rules if isinstance(rule, StepRule) for c in rule.when]
        read += [e.when for rule in mission.rules if isinstance(rule, Machine) for e in rule.edits]
        self.read = {x.name: x for f in read for x in walk(f) if isinstance(x, Label)}
        self.letter, self.edges = cache(self._letter), cache(self._edges)
        self.robot_steps, self.fits = cache(self._robot_steps), cache(self._fits)

    def room(self, place):
        return self.world.capacities.get(place, self.world.capacity or inf)

    def lane(self, a, b):
        """What a robot between two places must have to itself, if anything."""
        return frozenset((a, b)) if self.room(a) == self.room(b) == 1 else None

    def _edges(self, r, place, step):
        """The (target, cost, time) of each edge on which robot number r may set off at `step`."""
        robot = self.crew[r]
        shut = {(ban.place, ban.target) for ban in self.world.bans if ban.trait in robot.traits}
        shut |= (
            {(c.place, c.target) for c in self.past.closed if c.step <= step}
            if self.past
            else set()
        )
        return [
            (edge.target, exact(edge.cost) * robot.cost, edge.time * robot.time)
            for edge in self.world.edges
            if edge.source == place
            and edge.only in robot.traits
            and not shut & {(edge.target, None), (place, edge.target)}
        ]

    def _robot_steps(self, r, spot):
        """Each (next spot, cost, lane) of a robot after the past."""
        if spot is None or (self.past and self.past.robots[r].lost is not None):
            return [(None, 0, None)]
        place, short, source = spot
        if short:  # Go on, or wait at the last stopping point; any other would do no better.
            on = (place, short - 1, source) if short > 1 else (place, 0, None)
            return [(x, 0, self.lane(source, place)) for x in [on, *[spot] * (short == 1)]]
        leave = [
            ((target, time - 1, place if time > 1 else None), cost, self.lane(place, target))
            for target, cost, time in self.edges(r, place, self.now)
        ]
        return [(spot, 0, None), *((x, int(c) if c == int(c) else c, k) for x, c, k in leave)]

    def _fits(self, team):
        standing = Counter(spot[0] for spot in team if spot and not spot[1])
        return all(number <= self.room(place) for place, number in standing.items())

    def team_steps(self, team):
        """The least cost of each way for the team to be one step later."""
        best = {}
        for picks in product(*(self.robot_steps(r, spot) for r, spot in enumerate(team))):
            later, costs, lanes = zip(*picks, strict=True)
            lanes = [lane for lane in lanes if lane]
            if len(set(lanes)) == len(lanes) and self.fits(later):
                best[later] = min(best.get(later, inf), sum(costs))
        return best

    def _letter(self, team):
        def true(x):
            count = x if isinstance(x, Count) else Count(x.name, x.name)
            places = self.world.labels.get(count.label, ())
            such = [
                s for s, r in zip(team, self.crew, strict=True) if s and count.trait in r.traits
            ]
            standing = [place for place, short, _ in such if not short]
            least = len(such) if count.least is None else count.least
            if count.each:
                return bool(places) and all(standing.count(place) >= least for place in places)
            return sum(place in places for place in standing) >= least

        return frozenset(name for name, x in self.read.items() if true(x))

    def times(self, r, move):
        """The time of each edge that a move can have been on."""
        span = move.arrive - move.depart
        return [
            time
            for target, cost, time in self.edges(r, move.source, move.depart)
            if (target, cost) == (move.target, exact(move.cost))
            and (span == 1 if time == 1 else span >= time)
        ]

    def team_at(self, robots, step):
        """The spots of robots that follow routes. Those under way are as far on as they can be."""

        def spot(r, robot):
            if robot.lost is not None and step > robot.lost:
                return None
            place = robot.start
            for move in robot.moves:
                if move.depart < step < move.arrive:
                    short = max(move.depart + min(self.times(r, move)) - step, 1)
                    return move.target, short, move.source
                if move.arrive <= step:
                    place = move.target
            return place, 0, None

        return tuple(spot(r, robot) for r, robot in enumerate(robots))

    def history(self, step):
        """The team at a step up to `now`."""
        if self.past:
            return self.team_at(self.past.robots, step)
        return tuple((robot.start, 0, None) for robot in self.crew)

    def histories(self, step):
        """Each way for the team to be at a step up to `now`."""
        return [self.history(step)]

    def travel(self, robots, finish):
        """Assert that routes are legal up to `finish` and keep the past. Returns their cost."""
        assert [(r.name, r.start) for r in robots] == [(r.name, r.start) for r in self.crew]
        for r, robot in enumerate(robots):
            place, step = robot.start, 0
            for move in robot.moves:
                assert move.source == place, f"{robot.name} jumps: {move}"
                assert move.depart >= step, f"{robot.name} leaves too soon: {move}"
                assert self.times(r, move), f"{robot.name} has no such edge: {move}"
                place, step = move.target, move.arrive
            self._assert_keeps_past(robot, self.past and self.past.robots[r])
        for step in range(finish + 1):
            assert self.fits(self.team_at(robots, step)), f"too many on a place at step {step}"
            lanes = [
                lane
                for robot in robots
                for move in robot.moves
                if move.depart < step <= move.arrive and (robot.lost is None or step <= robot.lost)
                if (lane := self.lane(move.source, move.target))
            ]
            assert len(set(lanes)) == len(lanes), f"two in a lane just before step {step}"
        return sum(exact(move.cost) for robot in robots for move in robot.moves)

    def _assert_keeps_past(self, robot, old):
        def before(moves):
            known = [move for move in moves if move.depart < self.now]
            return [(m.target, m.cost, m.depart, min(m.arrive, self.now + 1)) for m in known]

        assert robot.lost == (old.lost if old else None), f"{robot.name} has the wrong `lost`"
        if old:
            assert before(robot.moves) == before(old.moves), f"{robot.name} changes the past"
            assert old.lost is None or len(robot.moves) == len(old.moves), "a lost robot moves"
