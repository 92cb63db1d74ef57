"""Timing one leg of a route: when a robot takes each edge of a path, and where it waits."""

from collections.abc import Container, Iterable, Sequence
from enum import Enum
from math import inf
from typing import NamedTuple, TypeAlias

from twtlc.graphs.fleet import Hop
from twtlc.graphs.graph import Graph

_Intervals: TypeAlias = list[tuple[float, float]]
"""Safe intervals (Phillips and Likhachev): stretches of steps in order, by first and last step."""


class Waiting(Enum):
    """Where a robot spends a leg's spare time."""

    UNSEEN = "on the last place or edge where no label is read, so that no phase finishes too soon"
    END = "where it is going"
    START = "where it was"


class Shut(NamedTuple):
    """Places that a robot keeps off from step `first` to `last`."""

    places: Container[int]
    first: int
    last: int


def drive(
    graph: Graph,
    path: Sequence[int],
    step: int,
    due: int,
    waiting: Waiting = Waiting.END,
    read: Container[int] = (),
    zones: Iterable[Shut] = (),
) -> list[Hop]:
    """Time a path from `step` so that it ends when it is `due`, or as soon after as it can.

    `read` has the places at which a robot is seen. It keeps out of the `zones` if it can.
    """
    if not len(path):
        return []
    places = [int(graph.tail[path[0]]), *graph.head[list(path)].tolist()]
    times = [int(time) for time in graph.time[list(path)]]
    due, zones = max(due, step + sum(times)), sorted(zones, key=lambda zone: zone[1:])
    ready = _in_time([_safe(place, zones) for place in places], times, due)
    if not any(first <= step <= last for first, last in ready[0]):
        ready = _in_time([[(0, inf)]] * len(places), times, due)
    # Even numbers stand for the path's places, and odd ones for its edges.
    unseen = [2 * n for n, place in enumerate(places[:-1]) if place not in read]
    unseen += [2 * n + 1 for n, time in enumerate(times) if time > 1]
    turn = {Waiting.END: inf, Waiting.START: 0}.get(waiting, max(unseen, default=0))
    hops = []
    for n, (position, time) in enumerate(zip(path, times, strict=True)):
        latest = next(last for first, last in ready[n] if first <= step <= last)
        ways = [(first, last) for first, last in ready[n + 1] if last >= step + time]
        ways = [(first, last) for first, last in ways if time > 1 or first <= latest + 1]
        first, last = ways[-1] if 2 * n + 1 >= turn else ways[0]
        soonest = step if time > 1 else max(step, first - 1)
        depart = int(min(latest, last - time) if 2 * n >= turn else soonest)
        step = int(last if time > 1 and 2 * n + 1 >= turn else max(depart + time, first))
        hops.append(Hop(int(position), depart, step))
    return hops


def _safe(place: int, zones: list[Shut]) -> _Intervals:
    """When a robot may stand at a place."""
    safe: _Intervals = []
    since = 0
    for places, first, last in zones:
        if place in places:
            safe += [(since, first - 1)] if since < first else []
            since = max(since, last + 1)
    return [*safe, (since, inf)]


def _in_time(safe: list[_Intervals], times: list[int], due: int) -> list[_Intervals]:
    """For each place on a path, when a robot can be there and still be at the end when `due`."""
    ready: list[_Intervals] = [[(first, due) for first, last in safe[-1] if first <= due <= last]]
    for own, time in zip(safe[-2::-1], times[::-1], strict=True):
        onward, here = ready[-1], []
        for first, last in own:
            leaves = [min(last, b - time) for a, b in onward if time > 1 or a <= last + 1]
            here += [(first, max(leaves))] if leaves and max(leaves) >= first else []
        ready.append(here)
    return ready[::-1]
