"""Conditions at known steps, as limits on how many robots stand where."""

from math import inf
from typing import NamedTuple

from twtlc.graphs.fleet import Fleet
from twtlc.ir.formula import And, Constant, Formula, Label, Literal, Not, Or


class Quota(NamedTuple):
    """From `least` to `most` robots with `trait` stand on `places`, at each step from `first` to
    `last`. Steps count from `now`.
    """

    places: tuple[int, ...]
    trait: str | None
    least: int
    most: float
    first: int
    last: int


def literals(condition: Formula, positive: bool = True) -> list[Literal] | None:
    """The literals of which a condition is the conjunction, if it is one."""
    if isinstance(condition, Label):
        return [Literal(condition.name, positive)]
    if isinstance(condition, Constant):
        return [] if condition.value == positive else None
    if isinstance(condition, Not):
        return literals(condition.body, not positive)
    if not isinstance(condition, And | Or) or isinstance(condition, And) != positive:
        return None
    parts = [literals(part, positive) for part in condition.parts]
    return None if None in parts else [each for part in parts for each in part or ()]


def quotas(fleet: Fleet, literal: Literal, first: int, last: int) -> list[Quota]:
    """What a literal asks between two steps of the mission, as far as they come after `now`.

    A positive literal needs all of the quotas, and a negative one any of them.
    """
    first, last = max(first - fleet.now, 1), last - fleet.now
    return [
        Quota(tuple(sorted(fleet.numbers(places))), trait, *limits, first, last)
        for places, trait, least in (fleet.mission.demands(literal.label) if first <= last else ())
        for limits in [(least, inf) if literal.positive else (0, least - 1)]
    ]
