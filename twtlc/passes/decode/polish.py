"""Making a plan prompt: robots set off as early as they can, and no idle step is left in.

Each change is kept only if the checker still accepts the plan at no greater cost.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate
from math import inf
from typing import NamedTuple

from twtlc.checker.plans import observe
from twtlc.checker.words import Judge
from twtlc.errors import OutOfTimeError
from twtlc.ir.base import times, total
from twtlc.ir.routes import Move, Robot
from twtlc.limits import overtime, tick

_MOST_WORK = 1_500_000
"""Checks times moves. The work is quadratic, and only plans of about a thousand moves get here."""


class Candidate(NamedTuple):
    """Routes on which the mission finishes. They are a plan unless the robots collide."""

    robots: list[Robot]
    finish: int
    cost: float
    revision_cost: float
    collides: bool = False


class Evaluator:
    """Judges routes for one mission."""

    def __init__(self, judge: Judge) -> None:
        self.judge, self.mission = judge, judge.mission
        world = self.mission.need_world()
        self.letters = world.letters(judge.labels)
        slowest_first = sorted(world.edges, key=lambda edge: -edge.time)
        self._times = {(e.source, e.target, e.cost): e.time for e in slowest_first}

    def time(self, move: Move) -> int:
        """The least time that a move takes."""
        return self._times[move.source, move.target, move.cost or 0.0]

    def judged(self, robots: Sequence[Robot], last: int) -> Candidate | None:
        """The routes cut off where the mission finishes, if it does by step `last`."""
        reading = self.judge.read(observe(self.letters, robots, last))
        if reading is None:
            return None
        robots = [self.until(robot, reading.finish) for robot in robots]
        control = total(move.cost or 0.0 for robot in robots for move in robot.moves)
        cost = total([control, times(self.mission.weight, reading.revision_cost)])
        return Candidate(robots, reading.finish, cost, reading.revision_cost)

    def until(self, robot: Robot, finish: int) -> Robot:
        """A route without what it does after `finish`."""
        if not robot.moves or robot.moves[-1].arrive <= finish:
            return robot
        moves = [move for move in robot.moves if move.depart < finish]
        if moves and moves[-1].arrive > finish:
            last = moves[-1]
            moves[-1] = _timed(last, last.depart, max(last.depart + self.time(last), finish + 1))
        return Robot(robot.name, robot.start, tuple(moves))

    def polished(self, candidate: Candidate) -> Candidate:
        """The candidate made prompt, as far as the time limit allows."""
        while True:
            polisher, complete = _Polisher(self, candidate), False
            with overtime(0.5), suppress(OutOfTimeError):
                polisher.run()
                complete = True
            with overtime(inf):
                before, candidate = (
                    polisher.finish,
                    self.judged(polisher.team(), polisher.finish) or candidate,
                )
            if candidate.finish == before or not complete:
                return candidate


class _Polisher:
    def __init__(self, evaluator: Evaluator, candidate: Candidate) -> None:
        self._evaluator, self._everyone = evaluator, candidate.robots
        self._price, self.finish = candidate.revision_cost, candidate.finish
        self._movers = [robot for robot in candidate.robots if robot.moves]
        self._idlers = [
            Robot("", s, ()) for s in {r.start for r in candidate.robots if not r.moves}
        ]
        self._word = observe(evaluator.letters, candidate.robots, candidate.finish)
        self._refused: set[int] = set()
        self._changes = self._work = 0

    def team(self) -> list[Robot]:
        movers = {robot.name: robot for robot in self._movers}
        return [movers.get(robot.name, robot) for robot in self._everyone]

    def run(self) -> None:
        self._cut_waits()
        before = None
        while before != self._changes:
            before = self._changes
            for r in range(len(self._movers)):
                self._drop_last_leg(r)
                self._hurry(r, arrivals=False)
            self._cut_idle_steps()
            for r in range(len(self._movers)):
                self._hurry(r, arrivals=True)

    def _try(self, movers: list[Robot], finish: int) -> bool:
        tick()
        self._work += sum(len(robot.moves) for robot in movers)
        if self._work > _MOST_WORK:
            raise OutOfTimeError
        word = observe(self._evaluator.letters, movers + self._idlers, finish)
        if word != self._word:
            if (key := hash(tuple(word))) in self._refused:
                return False
            found = self._evaluator.judge.price(word)
            if found is None or found[0] > self._price:
                self._refused.add(key)
                return False
            self._price, finish = found
        self._movers = [self._evaluator.until(robot, finish) for robot in movers]
        self._word, self.finish = word[: finish + 1], finish
        self._changes += 1
        return True

    def _with(self, r: int, moves: Sequence[Move]) -> list[Robot]:
        movers = list(self._movers)
        movers[r] = Robot(movers[r].name, movers[r].start, tuple(moves))
        return movers

    def _drop_last_leg(self, r: int) -> None:
        """Free edges, or a search that stopped early, can leave moves that serve nothing."""
        while moves := self._movers[r].moves:
            stops = [i for i, move in enumerate(moves) if move.source in self._evaluator.letters]
            if not self._try(self._with(r, moves[: max(stops, default=0)]), self.finish):
                return

    def _hurry(self, r: int, *, arrivals: bool) -> None:
        """Move each departure earlier; and each arrival too, or only those that nobody sees."""
        seen, i = self._evaluator.letters, 0
        while i < len(moves := self._movers[r].moves):
            idle = moves[i].depart - (moves[i - 1].arrive if i else 0)
            _most(idle, partial(self._shift, r, i, 1, 0))
            if i < len(moves := self._movers[r].moves) and (
                arrivals or moves[i].target not in seen
            ):
                spare = moves[i].arrive - moves[i].depart - self._evaluator.time(moves[i])
                _most(spare, partial(self._shift, r, i, 0, 1))
                if idle and moves[i].source in seen and moves[i].target in seen:
                    _most(1, partial(self._shift, r, i, 1, 1))
            i += 1

    def _shift(self, r: int, i: int, depart: int, arrive: int, steps: int) -> bool:
        moves = list(self._movers[r].moves)
        if i >= len(moves):
            return False
        old = moves[i]
        moves[i] = new = _timed(old, old.depart - depart * steps, old.arrive - arrive * steps)
        too_soon = new.depart < (moves[i - 1].arrive if i else 0)
        if too_soon or new.arrive - new.depart < self._evaluator.time(new):
            return False
        seen = self._evaluator.letters
        if (depart and old.source in seen) or (arrive and old.target in seen):
            return self._try(self._with(r, moves), self.finish)
        self._movers = self._with(r, moves)
        self._changes += 1
        return True

    def _leaves(self, move: Move) -> int:
        """The step on which a departure shows. One that nobody sees can be put off by its slack."""
        waits = move.arrive - move.depart > self._evaluator.time(move)
        return move.depart + (not waits or move.source in self._evaluator.letters)

    def _idle_runs(self, *, together: bool) -> Iterator[tuple[int, int, bool]]:
        """Each stretch in which no robot departs or arrives, the last first.

        Yields the step before it, how many of its steps could go (`together` with those yielded
        before), and whether some robot is waiting on an edge.
        """
        moves = [move for robot in self._movers for move in robot.moves]
        events = {0, *(move.arrive for move in moves), *map(self._leaves, moves)}
        slow = [m for m in moves if m.depart + 1 < m.arrive <= self.finish]
        slow.sort(key=lambda move: move.arrive)
        spare: dict[int, tuple[Move, int]] = {}
        end = self.finish + 1
        for event in sorted((step for step in events if step < end), reverse=True):
            while slow and slow[-1].arrive > event:
                move = slow.pop()
                spare[len(slow)] = move, move.arrive - move.depart - self._evaluator.time(move)
            spare = {key: each for key, each in spare.items() if each[0].depart <= event}
            if (steps := min([end - event - 1, *(left for _, left in spare.values())])) > 0:
                yield event, steps, bool(spare)
                spare = {
                    key: (move, left - steps * together) for key, (move, left) in spare.items()
                }
            end = event

    def _cut_waits(self) -> None:
        """Most waits on edges can go, so they are tried many at a time."""
        batches = [
            [(after, steps) for after, steps, waits in self._idle_runs(together=True) if waits]
        ]
        while batches:
            if len(cuts := batches.pop()) > 1 and not self._cut(cuts):
                batches += cuts[len(cuts) // 2 :], cuts[: len(cuts) // 2]

    def _cut_idle_steps(self) -> None:
        self._cut_waits()
        for after, steps, _ in list(self._idle_runs(together=False)):
            _most(steps, partial(self._cut_one, after))

    def _cut_one(self, after: int, steps: int) -> bool:
        return self._cut([(after, steps)])

    def _cut(self, cuts: list[tuple[int, int]]) -> bool:
        """Take out, for each pair, that many idle steps after that step. The last comes first."""
        if sum(cuts[0]) > self.finish:
            return False
        afters = [after for after, _ in reversed(cuts)]
        gone = [0, *accumulate(steps for _, steps in reversed(cuts))]
        movers = []
        for robot in self._movers:
            moves = list(robot.moves)
            for i, move in enumerate(moves):
                if move.arrive > afters[0]:
                    depart = move.depart - gone[bisect_left(afters, move.depart)]
                    arrive = move.arrive - gone[bisect_left(afters, move.arrive)]
                    if arrive - depart < self._evaluator.time(move) and move.arrive <= self.finish:
                        return False
                    moves[i] = _timed(
                        move, depart, max(arrive, depart + self._evaluator.time(move))
                    )
            movers.append(Robot(robot.name, robot.start, tuple(moves)))
        return self._try(movers, self.finish - gone[-1])


def _timed(move: Move, depart: int, arrive: int) -> Move:
    return Move(move.source, move.target, depart, arrive, move.cost)


def _most(room: int, apply: Callable[[int], bool]) -> None:
    """Apply a change by as many of `room` steps as succeed, in few tries."""
    if room < 1 or apply(room) or room == 1 or not apply(1):
        return
    room -= 2
    while room > 0:
        half = (room + 1) // 2
        room = room - half if apply(half) else half - 1
