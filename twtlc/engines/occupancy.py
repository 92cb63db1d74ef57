"""Conditions at known steps, as limits on how many robots stand where."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import groupby
from math import inf
from typing import NamedTuple

from twtlc.checker.reasons import Need
from twtlc.graphs.fleet import Fleet
from twtlc.ir.formula import And, Constant, Formula, Label, Literal, Not, Or, holds
from twtlc.ir.routes import Robot


class Occupancy(NamedTuple):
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


def quotas(fleet: Fleet, literal: Literal, first: int, last: int) -> list[Occupancy]:
    """What a literal asks between two steps of the mission, as far as they come after `now`.

    A positive literal needs all of the quotas, and a negative one any of them.
    """
    first, last = max(first - fleet.now, 1), last - fleet.now
    found = []
    for places, trait, least in fleet.mission.demands(literal.label) if first <= last else ():
        least, most = (least, inf) if literal.positive else (0, least - 1)
        found.append(
            Occupancy(tuple(sorted(fleet.numbers(places))), trait, least, most, first, last)
        )
    return found


def kept(
    fleet: Fleet, needs: Iterable[Need], robots: Sequence[Robot], word: Sequence[Set[str]]
) -> list[Occupancy]:
    """Quotas that imply `needs`, and that `robots` keep as they make `word`."""
    found: list[Occupancy] = []
    for condition, first, last in needs:
        steps = range(max(first, fleet.now + 1), last + 1)
        for letter, run in groupby(steps, word.__getitem__):
            span = list(run)
            for literal in _reasons(condition, letter):
                options = quotas(fleet, literal, span[0], span[-1])
                if literal.positive or len(options) == 1:
                    found += options
                else:
                    found += [_unfilled(fleet, options, robots, step) for step in span]
    return _joined(found)


def _reasons(condition: Formula, letter: Set[str]) -> Iterator[Literal]:
    """Literals of a letter that decide a condition."""
    if isinstance(condition, Label):
        yield Literal(condition.name, condition.name in letter)
    elif isinstance(condition, Not):
        yield from _reasons(condition.body, letter)
    elif isinstance(condition, And | Or):
        decisive = (p for p in condition.parts if holds(p, letter) == isinstance(condition, Or))
        part = next(decisive, None)
        for each in condition.parts if part is None else [part]:
            yield from _reasons(each, letter)


def _unfilled(
    fleet: Fleet, options: list[Occupancy], robots: Sequence[Robot], step: int
) -> Occupancy:
    """One of some upper limits that the robots keep at a step of the mission."""
    there = [
        (fleet.number[place], fleet.mission.robots[member])
        for member in fleet.starts
        for place, _, last in robots[member].stays(step)[-1:]
        if last == step
    ]
    quota = next(
        q for q in options if sum(p in q.places and r.has(q.trait) for p, r in there) <= q.most
    )
    return quota._replace(first=step - fleet.now, last=step - fleet.now)


def _joined(found: list[Occupancy]) -> list[Occupancy]:
    """By first step, with those joined that ask the same of steps that touch."""
    joined: list[Occupancy] = []
    newest: dict[tuple[object, ...], int] = {}
    for quota in sorted(found, key=lambda each: each.first):
        if quota[:4] in newest and quota.first <= (before := joined[newest[quota[:4]]]).last + 1:
            joined[newest[quota[:4]]] = before._replace(last=max(before.last, quota.last))
        elif quota.least or quota.most < inf:
            newest[quota[:4]] = len(joined)
            joined.append(quota)
    return joined
