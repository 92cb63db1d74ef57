"""Chains of windows, and the keep-out zones beside them, as the `pinned` model reads them."""

from collections.abc import Iterator
from typing import NamedTuple

from twtlc.encodings.letters import required_labels
from twtlc.encodings.roadmap import Roadmap
from twtlc.ir.formula import (
    Always,
    And,
    Formula,
    Hold,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
    all_of,
    is_condition,
    literals_in,
)
from twtlc.ir.mission import Mission


class Pattern(NamedTuple):
    """A formula of fixed length: conditions, each with its first and last step from the start."""

    holds: tuple[tuple[Formula, int, int], ...]
    length: int

    def at(self, step: int) -> Formula:
        """All that must hold, `step` steps after the start."""
        return all_of(c for c, first, last in self.holds if first <= step <= last)

    def steps(self, start: int) -> Iterator[tuple[Formula, int]]:
        """Each condition, with each step on which an attempt from `start` needs it."""
        return (
            (c, start + step) for c, first, last in self.holds for step in range(first, last + 1)
        )

    def before(self) -> Formula | None:
        """What holds on the step before a successful attempt if the attempt from there failed."""
        return None if any(first for _, first, _ in self.holds) else Not(self.at(0))


def pattern(mission: Mission, formula: Formula) -> Pattern | None:
    """`formula` as a pattern, if it is made of holds, with no window and no choice."""
    formula = mission.resolve(formula)
    if is_condition(formula):
        return Pattern(((formula, 0, 0),), 1)
    if isinstance(formula, Hold):
        return Pattern(((formula.body, 0, formula.duration),), formula.duration + 1)
    if isinstance(formula, Always) and (own := pattern(mission, formula.body)):
        wide = tuple((c, a + formula.opens, b + formula.closes) for c, a, b in own.holds)
        return Pattern(wide, own.length + formula.closes)
    if isinstance(formula, While) and (own := pattern(mission, formula.body)):
        return Pattern((*own.holds, (formula.condition, 0, own.length - 1)), own.length)
    if not isinstance(formula, And | Then):
        return None
    holds, length = [], 0
    for part in formula.parts:
        if (own := pattern(mission, part)) is None:
            return None
        shift = length if isinstance(formula, Then) else 0
        holds += [(condition, first + shift, last + shift) for condition, first, last in own.holds]
        length = max(length, shift + own.length)
    return Pattern(tuple(holds), length)


def patterns(mission: Mission, formula: Formula) -> list[Pattern] | None:
    """`formula` as a choice of patterns, if it is one."""
    whole = pattern(mission, formula)
    found = [whole] if whole else [pattern(mission, p) for p in mission.flatten(formula, Or)]
    return None if None in found else [each for each in found if each]


def chain_of(mission: Mission) -> Formula | None:
    """The mission's one chain of windows, without the conjuncts that only forbid. None if the
    mission has another shape.
    """
    conjuncts = mission.flatten(mission.formula, And)
    chains = [each for each in conjuncts if not _only_forbids(mission, each)]
    return chains[0] if len(chains) == 1 and _is_chain(mission, chains[0], {}) else None


def _is_chain(mission: Mission, formula: Formula, tasks: dict[str, bool]) -> bool:
    match formula:
        case Task(name):
            if name not in tasks:
                tasks[name] = all(_is_chain(mission, f, tasks) for f in mission.meanings(formula))
            return tasks[name]
        case Window(body):
            return patterns(mission, body) is not None
        case While(body):
            return _is_chain(mission, body, tasks)
        case Then(parts) | Or(parts):
            return all(_is_chain(mission, part, tasks) for part in parts)
    return pattern(mission, formula) is not None


def _only_forbids(mission: Mission, formula: Formula) -> bool:
    while isinstance(formula, Window | Hold | Always):
        formula = mission.resolve(formula.body)
    if is_condition(formula):
        return not any(literal.positive for literal in literals_in(formula))
    return isinstance(formula, Not)


def kept_out(roadmap: Roadmap, *, cautious: bool = False) -> dict[int, int]:
    """The places that every plan keeps out of from now on, as under `H^100 !Hazard`, and the step
    at which each opens.

    A place is shut until a hold that forbids it can first end, if no robot can get there before
    that hold must have begun, and no edit can credit its absence. If `cautious`, it is shut
    regardless, until the hold must have ended, which may lose plans.
    """
    fleet, mission = roadmap.fleet, roadmap.fleet.mission
    edits = [edit for machine in mission.machines for edit in machine.edits]
    excused = {x.label for edit in edits for x in edit.credit if not x.positive}
    starts, opens = set(fleet.starts.values()), dict[int, int]()
    for hold in _certain_holds(mission, mission.formula, 0, 0):
        for label in required_labels(hold.condition, positive=False):
            if len(demands := roadmap.demands(label)) != 1:
                continue
            ((crowd, least),) = demands
            everyone = least == 1 and len(crowd.squads) == len(roadmap.squads)
            for place in dict.fromkeys(p for _, p in roadmap.spots(crowd, roadmap.horizon)):
                if everyone and cautious and place not in starts:
                    opens[place] = max(opens.get(place, 0), hold.ends[1] + 1)
                elif everyone and label not in excused and roadmap.soonest[place] >= hold.latest:
                    opens[place] = max(opens.get(place, 0), hold.ends[0] + 1)
    return {place: step for place, step in opens.items() if step > fleet.now}


class _Certain(NamedTuple):
    """A condition that every plan holds, from step `latest` or before."""

    condition: Formula
    latest: int
    ends: tuple[int, int]
    """The earliest and the latest that its last step can be."""


def _certain_holds(mission: Mission, formula: Formula, first: int, last: int) -> Iterator[_Certain]:
    """Those of a formula that starts between steps `first` and `last`."""
    formula = mission.resolve(formula)
    if found := pattern(mission, formula):
        yield from (_Certain(c, last + a, (first + b, last + b)) for c, a, b in found.holds)
    elif isinstance(formula, And):
        for part in formula.parts:
            yield from _certain_holds(mission, part, first, last)
    elif isinstance(formula, Then):
        for part in formula.parts:
            yield from _certain_holds(mission, part, first, last)
            first, last = first + mission.shortest(part) + 1, last + mission.horizon(part) + 1
    elif isinstance(formula, Window):
        latest = max(formula.closes - mission.shortest(formula.body), formula.opens)
        yield from _certain_holds(mission, formula.body, first + formula.opens, last + latest)
    elif isinstance(formula, While):
        ends = first + mission.shortest(formula), last + mission.horizon(formula)
        yield _Certain(formula.condition, last, ends)
        yield from _certain_holds(mission, formula.body, first, last)
    elif isinstance(formula, Not) and isinstance(window := mission.resolve(formula.body), Window):
        body = mission.resolve(window.body)
        body = body.body if isinstance(body, Hold) and not body.duration else body
        if is_condition(body):
            ends = first + window.closes, last + window.closes
            yield _Certain(Not(body), last + window.opens, ends)
