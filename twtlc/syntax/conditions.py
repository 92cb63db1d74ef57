"""A quick, one-sided satisfiability test for conditions."""

from collections.abc import Container
from itertools import combinations

from twtlc.ir.formula import Formula, holds, literals_in

_MOST_TRIED = 8


def can_hold(condition: Formula, possible: Container[str] | None = None) -> bool:
    """False only if no set of `possible` labels satisfies it. Large conditions count as true."""
    literals = {x for x in literals_in(condition) if possible is None or x.label in possible}
    # The pure literal rule: a label that occurs with one sign only is set to that sign.
    wanted = {x.label for x in literals if x.positive}
    free = {x.label for x in literals if not x.positive} & wanted
    return len(free) > _MOST_TRIED or any(
        holds(condition, wanted.difference(absent))
        for count in range(len(free) + 1)
        for absent in combinations(free, count)
    )
