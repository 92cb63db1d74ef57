"""Flow decomposition: from how many robots take each arc to the arcs that each robot takes."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

A = TypeVar("A")


def decomposed(
    starts: Iterable[Hashable], arcs: Iterable[tuple[Hashable, Hashable, int, A]]
) -> list[list[A]]:
    """A path for the robot at each start. An arc is its tail, its head, its robots and itself.

    Each robot in turn follows the first arc out of its node that still carries one.
    """
    leaving: dict[Hashable, list[tuple[Hashable, A]]] = defaultdict(list)
    for tail, head, robots, arc in arcs:
        if robots > 0:
            leaving[tail] += [(head, arc)] * robots
    for own in leaving.values():
        own.reverse()
    paths = []
    for node in starts:
        path = []
        while leaving[node]:
            node, arc = leaving[node].pop()
            path.append(arc)
        paths.append(path)
    return paths
