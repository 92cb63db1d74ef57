"""The least that robots pay in all, given the least that some groups of them pay."""

from collections.abc import Sequence
from math import ceil
from typing import TypeAlias

Gains: TypeAlias = Sequence[tuple[frozenset[int], float]]

_MOST_TRIES = 5_000


def packed(gains: Gains) -> list[tuple[frozenset[int], float]]:
    """Groups that share no robot, those with the most for each robot first."""
    chosen, taken = [], set[int]()
    for group, gain in sorted(gains, key=lambda each: -each[1] / len(each[0])):
        if taken.isdisjoint(group):
            chosen.append((group, gain))
            taken |= group
    return chosen


def covered(gains: Gains, unit: float) -> float:
    """A bound on the sum, if each robot pays a whole number of `unit`s.

    Groups that share no robot add up. Where they overlap, it is a weighted hitting set: of three
    robots of which each two pay 1, two pay.
    """
    parts: list[list[tuple[frozenset[int], float]]] = []
    for group, gain in gains:
        touching = [part for part in parts if any(group & other for other, _ in part)]
        parts = [part for part in parts if part not in touching]
        parts.append([(group, gain), *(each for part in touching for each in part)])
    return sum(_connected(part, unit) for part in parts)


def _connected(gains: Gains, unit: float) -> float:
    least, tries = sum(gain for _, gain in packed(gains)), _MOST_TRIES // len(gains)
    if len(gains) == 1 or least > 100 * unit:
        return least

    def suffice(owed: Gains, units: int) -> bool:
        """False only if it is certain that so many units cannot pay what is owed."""
        nonlocal tries
        if sum(each for _, each in packed(owed)) > units:
            return False
        if not owed or (tries := tries - 1) < 0:
            return True
        group = min((group for group, _ in owed), key=len)
        return any(
            suffice([(g, left) for g, x in owed if (left := x - (robot in g))], units - 1)
            for robot in sorted(group)
        )

    owed = [(group, whole) for group, gain in gains if (whole := ceil(gain / unit - 1e-6))]
    units = 0
    while not suffice(owed, units):
        units += 1
    return max(least, units * unit)
