"""The shapes of formula that the relaxed encodings make use of."""

from typing import NamedTuple

from twtlc.encodings.atlas import Atlas
from twtlc.encodings.letters import can_hold
from twtlc.ir.formula import (
    And,
    Formula,
    Hold,
    Literal,
    Not,
    Or,
    Then,
    Window,
    is_condition,
    labels_in,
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


class Outline(NamedTuple):
    """A mission's conjuncts, with its keep-out conjuncts turned into places that open late."""

    mission: Mission
    conjuncts: list[Formula]
    atlas: Atlas
    cautious: bool


def outline(mission: Mission, *, cautious: bool = False) -> Outline:
    """Split off each conjunct that only forbids labels from step 0 on, such as `H^100 !Hazard`.

    Every plan keeps out of their places until then, unless an edit can credit the absence. A
    `cautious` outline keeps out regardless, so it may miss plans.
    """
    world = mission.need_world()
    edits = [edit for machine in mission.machines for edit in machine.edits]
    excused = set() if cautious else {x.label for e in edits for x in e.credit if not x.positive}
    opens: dict[str, int] = {}
    conjuncts = []
    for conjunct in mission.flatten(mission.formula, And):
        if (keep_out := _keep_out(mission, conjunct)) is None:
            conjuncts.append(conjunct)
            continue
        condition, last = keep_out
        for label in labels_in(condition):
            needed = Literal(label, False)
            if label not in excused and not can_hold(condition, needed.__ne__):
                for place in world.labels[label]:
                    opens[place] = max(opens.get(place, 0), last + 1)
    return Outline(mission, conjuncts, Atlas(mission, mission.horizon(), opens), cautious)


def _keep_out(mission: Mission, formula: Formula) -> tuple[Formula, int] | None:
    """A condition without positive literals, and the last step to which `formula` holds it."""
    found = None
    if isinstance(formula, Hold):
        found = formula.body, formula.duration
    elif isinstance(formula, Window) and not formula.opens:
        body = mission.resolve(formula.body)
        if isinstance(body, Hold) and body.duration == formula.closes:
            found = body.body, body.duration
    elif isinstance(formula, Not) and isinstance(window := mission.resolve(formula.body), Window):
        body = mission.resolve(window.body)
        body = body.body if isinstance(body, Hold) and not body.duration else body
        if is_condition(body) and not window.opens:
            found = Not(body), window.closes
    return found if found and not any(x.positive for x in literals_in(found[0])) else None
