"""The least that robots pay in all, given the least that some groups of them pay.

This is an edge-weighted minimum vertex cover of a hypergraph, found by iterative deepening.
"""

from collections.abc import Sequence
from math import ceil
from typing import TypeAlias

from twtlc.engines.collisions.parameters import Collisions

Debts: TypeAlias = Sequence[tuple[frozenset[int], float]]
"""Groups of robots, each with the least that its robots pay together."""


def packed(debts: Debts) -> list[tuple[frozenset[int], float]]:
    """Groups that share no robot, those with the most for each robot first."""
    chosen, taken = [], set[int]()
    for group, debt in sorted(debts, key=lambda each: -each[1] / len(each[0])):
        if taken.isdisjoint(group):
            chosen.append((group, debt))
            taken |= group
    return chosen


def covered(debts: Debts, unit: float) -> float:
    """A bound on the sum, if each robot pays a whole number of `unit`s.

    Groups that share no robot add up. Others may too: of three robots of which each two pay 1, two
    pay.
    """
    parts: list[list[tuple[frozenset[int], float]]] = []
    for group, debt in debts:
        touching = [part for part in parts if any(group & other for other, _ in part)]
        parts = [part for part in parts if part not in touching]
        parts.append([(group, debt), *(each for part in touching for each in part)])
    return sum(_connected(part, unit) for part in parts)


def _connected(debts: Debts, unit: float) -> float:
    least, tries = (
        sum(debt for _, debt in packed(debts)),
        Collisions.current().cover_nodes // len(debts),
    )
    if len(debts) == 1 or least > 100 * unit:
        return least

    def suffice(owed: Debts, units: int) -> bool:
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

    owed = [(group, whole) for group, debt in debts if (whole := ceil(debt / unit - 1e-6))]
    units = 0
    while not suffice(owed, units):
        units += 1
    return max(least, units * unit)
