"""Putting off a plan's events, as far as the mission's windows allow.

A *crew* is the robots that meet events together. It is put off by freezing it at a *gap*: a step
after which it heads for its next event. The checker says whether the mission still finishes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.engines.collisions.traffic import Traffic
from twtlc.engines.turns import Turns
from twtlc.ir.routes import Robot
from twtlc.plans.answer import reaches
from twtlc.plans.evaluator import Candidate, Evaluator


class _Gap(NamedTuple):
    step: int
    crew: frozenset[int]


class _Stay(NamedTuple):
    """The steps for which a crew has a robot on a place for an event."""

    first: int
    last: int
    crew: frozenset[int]


class Retiming:
    """The delays given to one plan, whose routes `traffic` has. `plan` is the result so far."""

    def __init__(self, evaluator: Evaluator, plan: Candidate, traffic: Traffic) -> None:
        self._evaluator, self._original, self.plan = evaluator, plan, plan
        self._delays: list[tuple[_Gap, int]] = []
        self._everyone, now = frozenset(traffic.members), traffic.fleet.now
        self._effort = 2e-3 + 2e-5 * sum(len(robot.moves) for robot in plan.robots)
        gaps, stays = set[_Gap](), defaultdict[int, list[_Stay]](list)
        for rows in _crews(traffic):
            crew = frozenset(traffic.members[row] for row in rows)
            served = [(row, traffic.quotas[n]) for row in rows for n in traffic.serves(row)]
            lasts = {0, *(quota.last for _, quota in served)}
            for first in {quota.first for _, quota in served}:
                gaps.add(_Gap(now + max(last for last in lasts if last < first), crew))
            for row, quota in served:
                place, first = int(traffic.places[row, quota.last - 1]), quota.last
                while first > 1 and traffic.places[row, first - 2] == place:
                    first -= 1
                if traffic.room[place] == 1 and place in quota.places:
                    stays[place].append(_Stay(now + first, now + quota.last, crew))
        self.gaps = sorted(gaps, key=lambda gap: (-gap.step, min(gap.crew)))
        self.gaps = self.gaps or [_Gap(now, self._everyone)]
        pairs = (pair for each in stays.values() for pair in combinations(dict.fromkeys(each), 2))
        self.rivals = [(a, b) for a, b in pairs if a.crew != b.crew]
        """Stays of different crews on one place that holds one robot."""

    def queues(self) -> bool:
        """Whether some rivals are on their place at once."""
        return self._overlap(self._delays, 0) > 0

    def stagger(self, margin: int) -> Turns:
        """Have rivals take turns, with `margin` steps between them where they can, at any cost."""
        hopeless = set()
        for _ in range(2 * len(self.rivals)):
            clashes = [x for x in self._clashes(self._delays, margin) if x[2] not in hopeless]
            if not clashes:
                return
            _, overlap, pair = min(clashes, key=lambda clash: clash[0])
            options = []
            for spare in dict.fromkeys([margin, margin // 2, 0]):
                for stay, other in pair, pair[::-1]:
                    steps = _shifted(other, self._delays).last + spare + 1
                    steps -= _shifted(stay, self._delays).first
                    gaps = (g for g in self.gaps if g.crew == stay.crew and g.step < stay.first)
                    if steps > 0 and (gap := next(gaps, None)) and overlap > margin - spare:
                        yield self._effort
                        if judged := self._judged([(gap, steps)]):
                            options.append((judged.cost, steps, gap, judged))
                if options:
                    _, steps, gap, self.plan = min(options, key=lambda option: option[:2])
                    self._delays.append((gap, steps))
                    break
            else:
                hopeless.add(pair)

    def give_way(self, steps: int, clashes: Iterable[Sequence[tuple[int, int]]]) -> Turns:
        """For each collision, put off one of its robots by up to `steps`, for free if possible.

        A collision is its robots, each with the step. Where the event ahead has no time to spare
        after the one behind, both are put off.
        """
        moved = set[int]()
        for clash in clashes:
            if not moved.isdisjoint(member for member, _ in clash):
                continue
            own = [[g for g in self.gaps if m in g.crew and g.step <= at] for m, at in clash]
            gaps = [each[back] for back in range(3) for each in own if back < len(each)]
            options: list[tuple[Candidate, _Gap, int]] = []
            for wait, gap in product(dict.fromkeys([steps, 1]), gaps):
                yield self._effort
                if judged := self._judged([(gap, wait)]):
                    options.append((judged, gap, wait))
                    if reaches(judged.cost, self.plan.cost) or len(options) == len(own):
                        break
            if options:
                self.plan, gap, wait = min(options, key=lambda option: option[0].cost)
                self._delays.append((gap, wait))
                moved.update(member for member, _ in clash)

    def stretch(self, slack: int, margin: int, *, free: bool) -> Turns:
        """Give each gap up to `slack` more steps; if `free`, at no greater cost. No rivals come
        closer than `margin`, or than they were.

        The gaps get an equal share as far as that goes, and then each what it still can. Where a
        crew cannot wait alone, as when another's event must follow its own, the whole team waits.
        """
        gaps, most = self.gaps, self.plan.cost if free else inf
        crews, given = defaultdict[frozenset[int], list[_Gap]](list), dict.fromkeys(gaps, 0)
        for gap in gaps:
            crews[gap.crew].append(gap)
        groups = dict.fromkeys([tuple(gaps), *map(tuple, crews.values()), *zip(gaps)])
        tries = [(group, group) for group in groups]
        if len(crews) > 1:
            tries += [((gap,), (_Gap(gap.step, self._everyone),)) for gap in gaps]
        for group, held in tries:
            room = slack - max(given[gap] for gap in group)
            # Most gaps take all or nothing, so those come before a search by halves.
            guesses = [1, room]
            while room > 0:
                steps = guesses.pop() if guesses else (room + 1) // 2
                more, judged = [(gap, steps) for gap in held], None
                if self._overlap(self._delays + more, margin) <= self._overlap(
                    self._delays, margin
                ):
                    yield self._effort
                    judged = self._judged(more)
                if judged is None or not reaches(judged.cost, most):
                    room = steps - 1
                    continue
                self.plan, self._delays, room = judged, self._delays + more, room - steps
                given |= {gap: given[gap] + steps for gap in group}

    def _clashes(
        self, delays: Sequence[tuple[_Gap, int]], margin: int
    ) -> Iterator[tuple[int, int, tuple[_Stay, _Stay]]]:
        """The rivals that are too close, each with the step at which they meet and for how long."""
        stays = {stay: _shifted(stay, delays) for stay in {x for pair in self.rivals for x in pair}}
        for pair in self.rivals:
            a, b = stays[pair[0]], stays[pair[1]]
            step = max(a.first, b.first)
            if (overlap := min(a.last, b.last) + margin + 1 - step) > 0:
                yield step, overlap, pair

    def _overlap(self, delays: Sequence[tuple[_Gap, int]], margin: int) -> int:
        return sum(overlap for _, overlap, _ in self._clashes(delays, margin))

    def _judged(self, more: list[tuple[_Gap, int]]) -> Candidate | None:
        waits = defaultdict[int, list[tuple[int, int]]](list)
        for gap, steps in self._delays + more:
            for member in gap.crew:
                waits[member].append((gap.step, steps))
        robots = [_delayed(robot, waits[m]) for m, robot in enumerate(self._original.robots)]
        longest = max(sum(steps for _, steps in each) for each in waits.values())
        judged = self._evaluator.judged(robots, self._original.finish + longest)
        # Routes on which the mission finishes at once, by a rule, leave nothing to repair.
        return judged if judged and judged.finish > self._evaluator.now else None


def _crews(traffic: Traffic) -> list[set[int]]:
    """The robots, with those joined whose events begin at one step. But robots that must each be
    on the same place of capacity 1 only happen to be there together, as do those on jobs.
    """
    crews: list[tuple[set[int], set[int]]] = []
    owners: dict[tuple[int, int], set[int]] = {}
    own_business = (traffic.concerns.sum(axis=0) == 1) & traffic.fleet.mission.has_jobs
    for row in range(len(traffic.members)):
        rows, firsts = {row}, set()
        served = [number for number in traffic.serves(row) if not own_business[number]]
        for first in {traffic.quotas[number].first for number in served}:
            place = int(traffic.places[row, first - 1])
            own = {number for number in served if traffic.quotas[number].first == first}
            if owners.setdefault((first, place), own) == own or traffic.room[place] > 1:
                firsts.add(first)
        for other in [crew for crew in crews if crew[1] & firsts]:
            crews.remove(other)
            rows, firsts = rows | other[0], firsts | other[1]
        crews.append((rows, firsts))
    return [rows for rows, _ in crews]


def _shifted(stay: _Stay, delays: Sequence[tuple[_Gap, int]]) -> _Stay:
    own = [(gap.step, steps) for gap, steps in delays if stay.crew <= gap.crew]
    first, last = (x + sum(steps for step, steps in own if step < x) for x in stay[:2])
    return _Stay(first, last, stay.crew)


def _delayed(robot: Robot, waits: list[tuple[int, int]]) -> Robot:
    """The route with a wait of some steps at each of some steps."""
    moves = (
        replace(
            move,
            depart=move.depart + sum(steps for step, steps in waits if step <= move.depart),
            arrive=move.arrive + sum(steps for step, steps in waits if step < move.arrive),
        )
        for move in robot.moves
    )
    return replace(robot, moves=tuple(moves)) if waits else robot
