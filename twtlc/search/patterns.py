"""The shapes of formula that the relaxed encodings make use of."""

from collections.abc import Iterator
from typing import NamedTuple

from twtlc.encodings.letters import required_labels
from twtlc.graphs.roadmap import Roadmap
from twtlc.ir.formula import (
    And,
    Formula,
    Hold,
    Not,
    Or,
    Then,
    Window,
    is_condition,
    literals_in,
)
from twtlc.ir.mission import Mission


class UnsuitedError(Exception):
    """The mission does not have the shape or the size that an encoding is good for."""


class Pattern(NamedTuple):
    """A formula of fixed length: conditions, each with its first and last step from the start."""

    holds: tuple[tuple[Formula, int, int], ...]
    length: int


def pattern(mission: Mission, formula: Formula) -> Pattern | None:
    """`formula` as a pattern, if it is made of holds with `&` and `*` alone."""
    formula = mission.resolve(formula)
    if is_condition(formula):
        return Pattern(((formula, 0, 0),), 1)
    if isinstance(formula, Hold):
        return Pattern(((formula.body, 0, formula.duration),), formula.duration + 1)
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


class Decomposition(NamedTuple):
    """A mission's conjuncts, with its keep-out conjuncts turned into places that open late."""

    mission: Mission
    conjuncts: list[Formula]
    roadmap: Roadmap
    cautious: bool
    """Whether it may miss plans, so that its models give no bound."""


def decompose(mission: Mission, *, cautious: bool = False) -> Decomposition:
    """Find the places that every plan keeps out of from step 0 on, as under `H^100 !Hazard`.

    A place is shut until a hold that forbids it can first end, if no robot can get there before
    that hold must have begun, and no edit can credit its absence. A `cautious` outline shuts it
    regardless, until the hold must have ended, and so may miss plans. A conjunct that only forbids
    places is then left out, which can only lower a bound.
    """
    horizon = mission.horizon()
    edits = [edit for machine in mission.machines for edit in machine.edits]
    excused = {x.label for edit in edits for x in edit.credit if not x.positive}
    roadmap = Roadmap(mission, horizon)
    opens: dict[str, int] = {}
    for condition, first, last, duration in _certain_holds(mission, mission.formula, 0, 0):
        for label in required_labels(condition, positive=False):
            for place in roadmap.places(label, horizon):
                if cautious and place not in roadmap.robots:
                    opens[place] = max(opens.get(place, 0), last + duration + 1)
                elif label not in excused and roadmap.earliest[place] >= last:
                    opens[place] = max(opens.get(place, 0), first + duration + 1)
    conjuncts = [c for c in mission.flatten(mission.formula, And) if not _only_forbids(mission, c)]
    return Decomposition(
        mission, conjuncts, Roadmap(mission, horizon, opens) if opens else roadmap, cautious
    )


def _certain_holds(
    mission: Mission, formula: Formula, first: int, last: int
) -> Iterator[tuple[Formula, int, int, int]]:
    """The conditions that every plan holds, each with its first and last start and its duration."""
    formula = mission.resolve(formula)
    if isinstance(formula, And):
        for part in formula.parts:
            yield from _certain_holds(mission, part, first, last)
    elif isinstance(formula, Then):
        for part in formula.parts:
            yield from _certain_holds(mission, part, first, last)
            first, last = first + mission.shortest(part) + 1, last + mission.horizon(part) + 1
    elif isinstance(formula, Window):
        latest = max(formula.closes - mission.shortest(formula.body), formula.opens)
        yield from _certain_holds(mission, formula.body, first + formula.opens, last + latest)
    elif isinstance(formula, Hold):
        yield formula.body, first, last, formula.duration
    elif is_condition(formula):
        yield formula, first, last, 0
    elif isinstance(formula, Not) and isinstance(window := mission.resolve(formula.body), Window):
        body = mission.resolve(window.body)
        body = body.body if isinstance(body, Hold) and not body.duration else body
        if is_condition(body):
            yield Not(body), first + window.opens, last + window.opens, window.closes - window.opens


def _only_forbids(mission: Mission, formula: Formula) -> bool:
    while isinstance(formula, Window | Hold):
        formula = mission.resolve(formula.body)
    if is_condition(formula):
        return not any(literal.positive for literal in literals_in(formula))
    return isinstance(formula, Not)
