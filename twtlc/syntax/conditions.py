"""A quick test for conditions that no letter meets."""

from collections.abc import Container
from itertools import combinations

from twtlc.ir.formula import Formula, holds, literals_in

_MOST_TRIED = 8


def can_hold(condition: Formula, possible: Container[str] | None = None) -> bool:
    """False only if no letter of `possible` labels meets it. Large conditions are not tried."""
    literals = {x for x in literals_in(condition) if possible is None or x.label in possible}
    # A label that is read in one sense only is best set to that sense.
    wanted = {x.label for x in literals if x.positive}
    free = {x.label for x in literals if not x.positive} & wanted
    return len(free) > _MOST_TRIED or any(
        holds(condition, wanted.difference(absent))
        for count in range(len(free) + 1)
        for absent in combinations(free, count)
    )
