"""A solution of a routing model as routes on the map."""

from collections.abc import Sequence
from enum import Enum
from math import inf

from twtlc.engines.routing.calls import Calls, Zone
from twtlc.engines.routing.network import Network
from twtlc.engines.routing.stops import Stop
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph
from twtlc.ir.routes import Robot

Spans = list[tuple[float, float]]
"""Stretches of steps, in order, each with its first step and its last."""


class Waiting(Enum):
    """Where a robot spends a leg's spare time."""

    UNSEEN = "on the last place or edge where no label is read, so that no phase finishes too soon"
    END = "where it is going"
    START = "where it was"


class Driver:
    """Drives the legs that a solution takes."""

    def __init__(self, fleet: Fleet, calls: Calls, network: Network, values: Sequence[int]) -> None:
        self._fleet, self._network, self._values = fleet, network, values
        self._read = set(fleet.numbers(fleet.world.letters(fleet.mission.labels)))
        self._zones = [
            z for z in calls.zones if values[z.active] and z.toll is None and not z.lapse
        ]

    def robots(self, waiting: Waiting) -> list[Robot]:
        """Each robot in turn follows arcs that still carry one."""
        fleet, values = self._fleet, self._values
        left = {arc.robots: values[arc.robots] for arc in self._network.arcs}
        hops: dict[int, list[Hop]] = {}
        for origin in self._network.origins:
            for member in origin.members:
                stop: Stop | None = origin
                graph, step = fleet.graph(member), fleet.now
                own = hops[member] = []
                while stop and (arc := next((a for a in stop.out_of if left[a.robots]), None)):
                    left[arc.robots] -= 1
                    step = max(step, stop.leave.at(values))
                    due = arc.head.arrive.at(values) if arc.head else fleet.mission.horizon() + 1
                    zones = [z for z in self._zones if self._binds(z, member, arc.head or stop)]
                    style = waiting if arc.head else Waiting.END
                    own += self._drive(graph, arc.leg.path(), step, due, zones, style)
                    stop, step = arc.head, max(due, own[-1].arrive if own else 0)
        return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]

    def _binds(self, zone: Zone, member: int, stop: Stop) -> bool:
        job, values = zone.job, self._values
        if job and (stop.route is None or values[stop.route] != values[job.robot]):
            return False
        return self._fleet.mission.robots[member].has(zone.trait)

    def _drive(
        self,
        graph: Graph,
        path: Sequence[int],
        step: int,
        due: int,
        zones: list[Zone],
        waiting: Waiting,
    ) -> list[Hop]:
        """Time a path so that it ends when it is `due`, and is in no zone while that is shut."""
        if not len(path):
            return []
        places = [int(graph.tail[path[0]]), *graph.head[list(path)].tolist()]
        times = [int(time) for time in graph.time[list(path)]]
        due = max(due, step + sum(times))
        free = [self._free(place, zones) for place in places]
        ready = _in_time(free, times, due)
        if not any(first <= step <= last for first, last in ready[0]):
            ready = _in_time([[(0, inf)]] * len(places), times, due)
        unseen = [2 * n for n, place in enumerate(places[:-1]) if place not in self._read]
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

    def _free(self, place: int, zones: list[Zone]) -> Spans:
        """When a robot may stand at a place."""
        values, free, since = self._values, [], 0
        for first, last in sorted(
            (zone.first.at(values), zone.last.at(values)) for zone in zones if place in zone.places
        ):
            free += [(since, first - 1)] if since < first else []
            since = max(since, last + 1)
        return [*free, (since, inf)]


def _in_time(free: list[Spans], times: list[int], due: int) -> list[Spans]:
    """For each place on a path, when a robot can be there and still be at the end when `due`."""
    ready: list[Spans] = [[(first, due) for first, last in free[-1] if first <= due <= last]]
    for spans, time in zip(free[-2::-1], times[::-1], strict=True):
        onward, here = ready[-1], []
        for first, last in spans:
            leaves = [min(last, b - time) for a, b in onward if time > 1 or a <= last + 1]
            here += [(first, max(leaves))] if leaves and max(leaves) >= first else []
        ready.append(here)
    return ready[::-1]
