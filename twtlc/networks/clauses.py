"""Conditions as clauses, in one form however they were spelt."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import TypeAlias

from twtlc.ir.formula import (
    And,
    Constant,
    Formula,
    Label,
    Not,
    all_of,
    any_of,
    children,
)
from twtlc.ir.formula import Literal as Literal
from twtlc.ir.network import Clause, Way
from twtlc.limits import tick

Condition: TypeAlias = Formula
"""A Boolean formula that is judged on one letter, as an automaton's guards are."""

MOST_WAYS = 256
"""How many ways a conjunction of disjunctions may be multiplied out to."""


def clauses_of(condition: Formula, positive: bool = True) -> list[Clause | None]:
    """Clauses that all hold just if a condition does, or its negation. None is one too large."""
    found: list[Clause | None] = []
    for part, sign in _conjuncts(condition, positive):
        ways = ways_of(part, sign)
        found += [None] if ways is None else factored(ways)
    return found


def _conjuncts(condition: Formula, positive: bool) -> Iterator[tuple[Formula, bool]]:
    if isinstance(condition, Not):
        yield from _conjuncts(condition.body, not positive)
    elif children(condition) and isinstance(condition, And) == positive:
        for part in children(condition):
            yield from _conjuncts(part, positive)
    else:
        yield condition, positive


def ways_of(condition: Formula, positive: bool = True) -> Clause | None:
    """The disjunctive normal form of a condition, or of its negation. None if it is too large."""
    if isinstance(condition, Label):
        return (Way((condition.name,)) if positive else Way(absent=(condition.name,)),)
    if isinstance(condition, Constant):
        return (Way(),) if condition.value == positive else ()
    if isinstance(condition, Not):
        return ways_of(condition.body, not positive)
    parts = [ways for part in children(condition) if (ways := ways_of(part, positive)) is not None]
    if len(parts) < len(children(condition)):
        return None
    if isinstance(condition, And) == positive:
        return conjoined(parts)
    return tuple(way for part in parts for way in part)


def conjoined(clauses: Sequence[Clause]) -> Clause | None:
    """The ways in which all of some clauses hold. None if they are too many."""
    tick()
    if len(clauses) > 1 and prod(map(len, clauses)) > MOST_WAYS:
        return None
    found = []
    for ways in product(*clauses):
        present = {name for way in ways for name in way.present}
        absent = {name for way in ways for name in way.absent}
        if present.isdisjoint(absent):
            found.append(Way(tuple(sorted(present)), tuple(sorted(absent))))
    return tuple(found)


def factored(ways: Iterable[Way]) -> list[Clause]:
    """A disjunction as clauses: one for each literal that all its ways share, and one for the rest.

    A way that asks for more than another is left out.
    """
    terms = list({frozenset(literals(way)) for way in ways})
    if len(terms) <= MOST_WAYS:
        terms = [term for term in terms if not any(other < term for other in terms)]
    shared = frozenset.intersection(*terms) if terms else frozenset()
    rest = tuple(sorted(way_of(term - shared) for term in terms))
    return [(way_of([x]),) for x in sorted(shared)] + ([] if Way() in rest else [rest])


def negated(clause: Clause) -> list[Clause]:
    """The clauses that all hold just if one does not."""
    return [tuple(sorted(way_of([~x]) for x in literals(way))) for way in clause]


def literals(way: Way) -> list[Literal]:
    """What a way asks."""
    return [*map(Literal, way.present), *(Literal(name, False) for name in way.absent)]


def way_of(asked: Iterable[Literal]) -> Way:
    """The way that asks for some literals."""
    asked = sorted(asked)
    present = tuple(x.label for x in asked if x.positive)
    return Way(present, tuple(x.label for x in asked if not x.positive))


def condition_of(clauses: Iterable[Clause], *, positive: bool = True) -> Condition:
    """Clauses as one condition, or as its negation."""
    terms = ((all_of(x.formula() for x in literals(way)) for way in clause) for clause in clauses)
    condition = all_of(map(any_of, terms))
    return condition if positive else Not(condition)


def allows(clause: Clause, can_be: Callable[[str, bool], bool]) -> bool:
    """Whether a clause can hold, given which propositions can be true and which false."""
    return any(all(can_be(x.label, x.positive) for x in literals(way)) for way in clause)
