"""Chains of windows, and the keep-out zones beside them, as the `pinned` model reads them."""

from collections.abc import Iterator
from typing import NamedTuple

from twtlc.ir.formula import (
    Always,
    And,
    Formula,
    Hold,
    Not,
    Then,
    While,
    all_of,
    is_condition,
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
