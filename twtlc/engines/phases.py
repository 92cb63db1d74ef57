"""A mission of phases as timetables, one of which every plan can be made to keep.

A phase is a pattern in a window. Freezing the whole team is free, and makes no collision. So
freeze it where each pattern begins, until the last step at which that could begin. The robots then
do all that the timetable asks, at the same cost. A `while` survives this, as it held at the step
that is repeated, and so does a hold from step 0, as no step comes sooner than it did.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import compress, islice, product
from math import inf
from typing import NamedTuple, TypeAlias

from msgspec.structs import replace

from twtlc.encodings.patterns import pattern
from twtlc.engines.occupancy import Occupancy, literals, quotas
from twtlc.graphs.fleet import Fleet
from twtlc.ir.base import times, total
from twtlc.ir.formula import And, Formula, Literal, Task, Then, While, Window
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, Machine, StepRule

_Holds: TypeAlias = list[tuple[Literal, int, int]]
_MOST_CASES = 64


class Timetable(NamedTuple):
    """What happens at some steps, what holds in between, and what it costs beside the moves."""

    events: list[Occupancy]
    zones: list[Occupancy]
    price: float


class Stage(NamedTuple):
    """A phase, at the steps that it has if none waits. Its pattern can wait `spare` steps."""

    events: list[Occupancy]
    zones: list[Occupancy]
    spare: int


class Case(NamedTuple):
    """Some of the plans, with the phases that they have left and the holds from step 0.

    One whose phases wait no longer than `waits` can keep `timetable(waits)`. One whose phases wait
    n steps or more in all pays at least `price(n)` beside its moves.
    """

    stages: list[Stage]
    steady: list[Occupancy]
    price: Callable[[int], float]

    def timetable(self, waits: Sequence[int]) -> Timetable:
        """What is asked if each phase waits so many steps."""
        events, zones, delay = list[Occupancy](), list(self.steady), 0
        for stage, wait in zip(self.stages, waits, strict=True):
            before, delay = delay, delay + wait
            events += [q._replace(first=q.first + delay, last=q.last + delay) for q in stage.events]
            zones += [q._replace(first=q.first + before, last=q.last + delay) for q in stage.zones]
        return Timetable(events, zones, self.price(delay))


class Cases(NamedTuple):
    """Cases that cover each plan that costs less than `ceiling`; the others use a rule."""

    cases: list[Case]
    ceiling: float


class _Phase(NamedTuple):
    holds: _Holds
    length: int
    opens: int
    latest: int
    """The last step after the phase's start at which its pattern can begin."""
    throughout: list[Literal]


def cases(fleet: Fleet, *, stand_ins: bool = False) -> Cases | None:
    """The cases of a mission, if it is a sequence of phases beside holds from step 0.

    With `stand_ins`, there are cases for each way to use one-step rules, if those are few.
    """
    mission = fleet.mission
    if any(isinstance(rule, Machine) for rule in mission.rules):
        return None
    plain = replace(mission, rules=())
    steady: _Holds = []
    others = []
    for part in plain.flatten(plain.formula, And):
        found = _holds(plain, part)
        if found and all(first == 0 for _, first, _ in found[0]):
            steady += found[0]
        else:
            others.append(part)
    phases = _phases(plain, others[0] if len(others) == 1 else plain.formula, [])
    if phases is None:
        return None
    late = _late(mission) if len(phases) == 1 else None
    due = plain.horizon() if late else inf
    if late:
        phases = [phases[0]._replace(latest=phases[0].latest + late.steps)]
    fixed = {x for x, _, _ in steady} | {x for phase in phases for x in phase.throughout}
    usable = [r for r in mission.rules if isinstance(r, StepRule) and len(r.credit) == 1]
    rules = [r for r in usable if stand_ins and not fleet.now and fixed.isdisjoint(r.credit[0])]
    variants = list(islice(_variants(phases, rules), _MOST_CASES + 1))
    if len(variants) > _MOST_CASES // 2:
        rules, variants = [], [(phases, 0.0)]
    unused = [r for r in mission.rules if r is not late and r not in rules]
    penalties = [r.penalty for r in unused if not isinstance(r, Machine)]
    ceiling = total([fleet.paid, times(mission.weight, min(penalties))]) if penalties else inf
    plan = _Phases(fleet, steady, due, late.penalty if late else 0.0, edited=bool(rules))
    every = (case for own, fine in variants for case in plan._replace(fine=fine).cases(own))
    found_cases = list(islice(every, _MOST_CASES + 1))
    return Cases(found_cases, ceiling) if len(found_cases) <= _MOST_CASES else None


def _variants(phases: list[_Phase], rules: list[StepRule]) -> Iterator[tuple[list[_Phase], float]]:
    """The phases as observed, and the penalty, for each choice of steps on which rules help.

    Any other use of a rule only costs more, and a condition that is no conjunction is left out.
    """
    uses = (
        (index, step, rule)
        for index, phase in enumerate(phases)
        for rule in rules
        for step in sorted(
            {s for x, a, b in phase.holds if x in rule.credit[0] for s in range(a, b + 1)}
        )
    )
    some = list(islice(uses, _MOST_CASES.bit_length()))
    for taken in product((False, True), repeat=len(some)):
        chosen, holds = list(compress(some, taken)), [phase.holds for phase in phases]
        for index, step, rule in chosen:
            holds[index] = list(_without(holds[index], rule.credit[0], step))
        for index, step, rule in chosen:
            holds[index] += [(x, step, step) for x in literals(rule.when[0]) or ()]
        own = [phase._replace(holds=each) for phase, each in zip(phases, holds, strict=True)]
        yield own, total(rule.penalty for _, _, rule in chosen)


def _without(
    holds: _Holds, credited: Sequence[Literal], step: int
) -> Iterator[tuple[Literal, int, int]]:
    for literal, first, last in holds:
        cut = literal in credited and first <= step <= last
        spans = [(first, step - 1), (step + 1, last)] if cut else [(first, last)]
        yield from ((literal, a, b) for a, b in spans if a <= b)


def _late(mission: Mission) -> LateRule | None:
    """A rule that puts off the whole mission, if that is one window."""
    task = mission.resolve(mission.formula)
    if isinstance(task, Task) and isinstance(mission.resolve(mission.tasks[task.name]), Window):
        return next((r for r in mission.task_rules[task.name] if isinstance(r, LateRule)), None)
    return None


def _holds(mission: Mission, formula: Formula) -> tuple[_Holds, int] | None:
    if (shape := pattern(mission, formula)) is None:
        return None
    holds: _Holds = []
    for condition, first, last in shape.holds:
        if (parts := literals(condition)) is None:
            return None
        holds += [(literal, first, last) for literal in parts]
    return holds, shape.length


def _phases(mission: Mission, formula: Formula, throughout: list[Literal]) -> list[_Phase] | None:
    formula = mission.resolve(formula)
    if isinstance(formula, While):
        more = literals(formula.condition)
        return None if more is None else _phases(mission, formula.body, throughout + more)
    if isinstance(formula, Then):
        parts = [_phases(mission, part, throughout) for part in formula.parts]
        return None if None in parts else [phase for part in parts for phase in part or ()]
    if (found := _holds(mission, formula.body if isinstance(formula, Window) else formula)) is None:
        return None
    holds, length = found
    if not isinstance(formula, Window):
        return [_Phase(holds, length, 0, 0, throughout)]
    latest = formula.closes - length + 1
    return [_Phase(holds, length, formula.opens, latest, throughout)]


class _Phases(NamedTuple):
    fleet: Fleet
    steady: _Holds
    due: float
    lateness: float
    edited: bool
    """Whether rules may be used or not, so that an attempt at step 0 need not succeed."""
    fine: float = 0.0

    def cases(self, phases: list[_Phase]) -> Iterator[Case]:
        """One case for each hold that may have begun by `now`, and one for those that have not."""
        start, now = 0, self.fleet.now
        if any(phase.latest < phase.opens for phase in phases):
            return
        for index, phase in enumerate(phases):
            begins = range(start + phase.opens, min(start + phase.latest, now) + 1)
            begun = [step for step in begins if self._kept(phase, step)]
            if not begun or begun[0] + phase.length - 1 > now:
                yield from (self._case(phases[index:], start, step, step) for step in begun)
                if (last := start + phase.latest) > now:
                    yield self._case(phases[index:], start, max(begins.start, now + 1), last)
                return
            if self.edited and (last := start + phase.latest) > now:
                yield self._case(phases[index:], start, now + 1, last)
            start = begun[0] + phase.length
        yield self._case([], start, start, start)

    def _kept(self, phase: _Phase, begin: int) -> bool:
        return all(
            (self.fleet.known(x.label)[begin + first : begin + last + 1] == x.positive).all()
            for x, first, last in phase.holds
        )

    def _case(self, phases: list[_Phase], start: int, first: int, last: int) -> Case:
        stages = []
        for index, phase in enumerate(phases):
            begin = start + phase.opens if index else first
            events = [(x, begin + a, begin + b) for x, a, b in phase.holds]
            zones = [(x, start, begin + phase.length - 1) for x in phase.throughout]
            spare = phase.latest - phase.opens if index else last - first
            stages.append(Stage(self._quotas(events), self._quotas(zones), spare))
            start = begin + phase.length
        held = max((end for _, _, end in self.steady), default=0)
        price = cache(lambda waits: self._price(max(start - 1 + waits, held)))
        return Case(stages, self._quotas(self.steady), price)

    def _price(self, finish: int) -> float:
        mission = self.fleet.mission
        revision = total([self.fine, times(self.lateness, max(finish - self.due, 0))])
        return total(
            [self.fleet.paid, times(mission.clock_cost, finish), times(mission.weight, revision)]
        )

    def _quotas(self, holds: _Holds) -> list[Occupancy]:
        """A choice of quotas is left out, which can only lower a bound."""
        each = [(x.positive, quotas(self.fleet, x, first, last)) for x, first, last in holds]
        return [quota for positive, found in each if positive or len(found) == 1 for quota in found]
