"""Conditions at known steps, as limits on how many robots stand where."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from twtlc.graphs.fleet import Fleet
from twtlc.ir.counts import Demand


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


def occupancies(
    fleet: Fleet, demands: Iterable[Demand], first: int, last: int, *, met: bool = True
) -> list[Occupancy]:
    """For each demand, the constraint that it is met, or not, from one step of the mission to
    another, as far as those come after `now`.

    A proposition is true if all its demands are met, and false if any one is not.
    """
    first, last = max(first - fleet.now, 1), last - fleet.now
    found = []
    for places, trait, count in demands if first <= last else ():
        least, most = (count, inf) if met else (0, count - 1)
        numbers = tuple(sorted(fleet.numbers(places)))
        found.append(Occupancy(numbers, trait, least, most, first, last))
    return found
