"""What a plan relies on, as occupancy constraints that other routes can keep in its place."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence, Set
from itertools import groupby
from math import inf

from twtlc.checker.reasons import Need
from twtlc.graphs.fleet import Fleet
from twtlc.ir.counts import Demand
from twtlc.ir.formula import And, Event, Formula, Label, Literal, Not, Or, holds
from twtlc.ir.routes import Robot
from twtlc.plans.evaluator import Candidate, Evaluator
from twtlc.plans.occupancy import Occupancy, occupancies


class Witness:
    """The checker's reasons why a mission finishes on a plan, at the plan's revision cost.

    They do not say that a part finishes no sooner. So routes that keep the constraints may yet
    fail, and then `refine` adds one, as in counterexample-guided refinement.

    Each robot keeps its picks and drops, so events are true when they were. It also keeps its stays
    on chargers, unless it can do without them all.
    """

    def __init__(self, evaluator: Evaluator, fleet: Fleet, plan: Candidate) -> None:
        self._evaluator, self._fleet, self._plan = evaluator, fleet, plan
        self._word = evaluator.word(plan.robots, plan.finish)
        self._needs = evaluator.witness(plan)
        self._added: set[Literal] = set()

    def constraints(self) -> list[Occupancy]:
        """Constraints that imply the reasons, and that the plan keeps, by their first step."""
        fleet, found = self._fleet, list(self._duties())
        for condition, first, last in self._needs:
            steps = range(max(first, fleet.now + 1), last + 1)
            for letter, run in groupby(steps, self._word.__getitem__):
                span = list(run)
                for name, true in _deciding(condition, letter):
                    demands = self._evaluator.mission.demands(name)
                    options = occupancies(fleet, demands, span[0], span[-1], met=true)
                    if true or len(options) == 1:
                        found += options
                    else:
                        found += [self._one_kept(options, step) for step in span]
        return _joined(found)

    def _duties(self) -> Iterator[Occupancy]:
        """Where each robot must stand to act and to charge."""
        fleet, finish = self._fleet, self._plan.finish
        charges = self._evaluator.charges() if fleet.chargers else []
        for member in fleet.starts:
            own, robot = fleet.robots[member], self._plan.robots[member]
            stays = [(each.place, each.start, min(each.end, finish)) for each in robot.actions]
            if charges and own.battery is not None:
                fares = sum(move.cost or 0.0 for move in robot.moves if move.depart >= fleet.now)
                if fares + own.idle * (finish - fleet.now) > charges[member]:
                    stays += [x for x in robot.stays(finish, fleet.world.chargers) if x[1] < x[2]]
            for place, first, last in stays:
                yield from occupancies(fleet, [Demand((place,), own.name, 1)], first, last)

    def _one_kept(self, options: list[Occupancy], step: int) -> Occupancy:
        """One of some upper limits that the plan keeps at a step of the mission."""
        fleet = self._fleet
        there = [
            (fleet.number[place], fleet.robots[member])
            for member in fleet.starts
            for place, _, last in self._plan.robots[member].stays(step)[-1:]
            if last == step
        ]
        kept = next(
            x for x in options if sum(p in x.places and r.has(x.trait) for p, r in there) <= x.most
        )
        return kept._replace(first=step - fleet.now, last=step - fleet.now)

    def refine(self, robots: Sequence[Robot]) -> bool:
        """Rule out routes that keep the constraints, and yet fail or need dearer edits.

        Bisection finds the first difference between their word and the plan's that does harm.
        False if there is none.
        """
        word = self._word
        changes = sorted(_changes(word, self._evaluator.word(robots, self._plan.finish)))

        def fails(count: int) -> bool:
            mixed = [set(letter) for letter in word]
            for steps, name in changes[:count]:
                for step in steps:
                    mixed[step] ^= {name}
            reading = self._evaluator.judge.read(mixed)
            return reading is None or reading.revision_cost > self._plan.revision_cost

        if not changes:
            return False
        steps, name = changes[bisect_left(range(1, len(changes)), True, key=fails)]
        first, last = steps[0], steps[-1]
        literal = Literal(name, name in word[first])
        if literal in self._added:  # The harm has only moved, so keep the whole of the stretch.
            while first and (name in word[first - 1]) == literal.positive:
                first -= 1
            while last + 1 < len(word) and (name in word[last + 1]) == literal.positive:
                last += 1
        self._added.add(literal)
        self._needs.append(Need(self._evaluator.mission.condition(literal), first, last))
        return True


def _deciding(condition: Formula, letter: Set[str]) -> Iterator[tuple[str, bool]]:
    """Labels and counts whose values in a letter decide a condition, given its events."""
    if isinstance(condition, Label):
        if not isinstance(condition, Event):
            yield condition.name, condition.name in letter
    elif isinstance(condition, Not):
        yield from _deciding(condition.body, letter)
    elif isinstance(condition, And | Or):
        decisive = (p for p in condition.parts if holds(p, letter) == isinstance(condition, Or))
        part = next(decisive, None)
        for each in condition.parts if part is None else [part]:
            yield from _deciding(each, letter)


def _changes(old: Sequence[Set[str]], new: Sequence[Set[str]]) -> Iterator[tuple[list[int], str]]:
    """Each run of steps in which a proposition differs in one way."""
    for name in {name for a, b in zip(old, new, strict=True) for name in a ^ b}:
        signs = [(name in a) - (name in b) for a, b in zip(old, new, strict=True)]
        for sign, steps in groupby(range(len(old)), signs.__getitem__):
            if sign:
                yield list(steps), name


def _joined(found: list[Occupancy]) -> list[Occupancy]:
    """By first step, with those joined that ask the same of steps that touch."""
    joined: list[Occupancy] = []
    newest: dict[tuple[object, ...], int] = {}
    for each in sorted(found, key=lambda each: each.first):
        if each[:4] in newest and each.first <= (before := joined[newest[each[:4]]]).last + 1:
            joined[newest[each[:4]]] = before._replace(last=max(before.last, each.last))
        elif each.least or each.most < inf:
            newest[each[:4]] = len(joined)
            joined.append(each)
    return joined
