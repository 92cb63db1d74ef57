"""`resume`: when replanning, offer the routes that the robots were on, mended where they broke.

This is plan repair. A route is mended in space, by a detour round what is closed or back from where
the robot strayed, and is then timed in a few ways. It proves nothing.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph
from twtlc.ir.routes import Action, Move, Robot
from twtlc.limits import tick


def objection(incumbent: Incumbent) -> str | None:
    """Why there are no old routes."""
    past = incumbent.fleet.past
    return None if past and past.intended else "this is no replanning"


def run(incumbent: Incumbent) -> Turns:
    """Offer each mending of the old routes."""
    past = incumbent.fleet.past
    assert past
    for robots in Mender(incumbent.fleet, past.intended).teams():
        incumbent.offer(robots)
        yield 0.0


class _Edge(NamedTuple):
    """An edge of a mended route, and the steps at which the old route left and arrived.

    On a detour, only the first edge has a departure and only the last an arrival.
    """

    position: int
    depart: int | None = None
    arrive: int | None = None


class Mender:
    """Mends the `intended` route of each robot that is not lost."""

    def __init__(self, fleet: Fleet, intended: Sequence[Robot]) -> None:
        self.fleet, self._intended = fleet, intended
        self._read = np.isin(np.arange(fleet.size), fleet.read)
        self._edges = {member: self._mend(member, intended[member]) for member in fleet.starts}

    def teams(self) -> Iterator[list[Robot]]:
        """Three timings: late robots make up time; they stay late; all wait for the latest."""
        members, seen = range(len(self.fleet.done)), []
        latest = max((self._timed(m, 0, stays_late=True)[2] for m in self._edges), default=0)
        for delay, stays_late in (0, False), (0, True), (latest, False):
            robots = [self.route(member, delay, stays_late=stays_late) for member in members]
            if robots not in seen:
                seen.append(robots)
                yield robots

    def route(self, member: int, delay: int = 0, *, stays_late: bool = False) -> Robot:
        """A robot's whole mended route, at least `delay` steps behind the old one."""
        return self.fleet.robot(member, *self._timed(member, delay, stays_late=stays_late)[:2])

    def _timed(
        self, member: int, delay: int, *, stays_late: bool
    ) -> tuple[list[Hop], list[Action], int]:
        """A robot's hops and actions, and how late it gets. If it `stays_late`, no stay is cut."""
        fleet, hops, actions = self.fleet, list[Hop](), list[Action]()
        graph, step = fleet.graph(member), fleet.free(member)
        begun = {(each.action, each.shipment) for each in fleet.done[member].actions}
        left = [x for x in self._intended[member].actions if (x.action, x.shipment) not in begun]

        def act(place: int, before: int | None) -> None:
            """Do the next actions, if they are here and came before the old route left."""
            nonlocal step
            while left and fleet.number.get(left[0].place) == place:
                if before is not None and left[0].start > before:
                    return
                old = left.pop(0)
                start = max(step, old.start + delay)
                actions.append(replace(old, start=start, end=(step := start + old.end - old.start)))

        for position, depart, arrive in self._edges.get(member, ()):
            act(int(graph.tail[position]), depart)
            step = step if depart is None else max(step, depart + delay)
            time = int(graph.time[position])
            end = step + time
            if arrive is not None and (time > 1 or graph.tail[position] in self.fleet.under_way):
                end = max(end, arrive + delay)
            if arrive is not None and stays_late:
                delay = max(delay, end - arrive)
            hops.append(Hop(position, step, end))
            step = end
        if member in fleet.starts:
            act(int(graph.head[hops[-1].position]) if hops else fleet.starts[member], None)
        return hops, actions, delay

    def _mend(self, member: int, old: Robot) -> list[_Edge]:
        """The rest of the old route, cut at the places that are read, and each piece mended."""
        fleet, done = self.fleet, self.fleet.done[member].moves
        graph, place, edges = fleet.graph(member), fleet.starts[member], []
        begun = _progress(done, old.moves)
        if move := fleet.under_way.get(place):
            on_course = begun and old.moves[begun - 1].target == move.target
            arrive = old.moves[begun - 1].arrive if on_course else None
            edges.append(_Edge(int(graph.first[place]), None, arrive))
            place = fleet.number[move.target]
        rest = old.moves[begun:]
        stops = [n for n, move in enumerate(rest, 1) if self._is_stop(move) or n == len(rest)]
        for first, end in pairwise([0, *stops]):
            tick()
            piece = rest[first:end]
            if found := self._followed(graph, place, piece) or self._detour(graph, place, piece):
                edges += found
                place = int(graph.head[found[-1].position])
        return edges

    def _is_stop(self, move: Move) -> bool:
        return move.target in self.fleet.number and self._read[self.fleet.number[move.target]]

    def _followed(self, graph: Graph, place: int, moves: Sequence[Move]) -> list[_Edge]:
        """The moves as they were, if they can all still be made."""
        edges = []
        for move in moves:
            parallel = graph.between(place, self.fleet.number.get(move.target))
            if not parallel:
                return []
            # Take the edge that can be driven as the move was, and at its cost.
            span, ranked = move.arrive - move.depart, []
            for edge in parallel:
                time, cost = graph.time[edge], graph.cost[edge]
                ranked.append((time > span, cost != move.cost, time == 1 < span, cost, time, edge))
            best = min(ranked)[-1]
            depart = max(move.depart, move.arrive - 1) if graph.time[best] == 1 else move.depart
            edges.append(_Edge(best, depart, move.arrive))
            place = int(graph.head[best])
        return edges

    def _detour(self, graph: Graph, place: int, moves: Sequence[Move]) -> list[_Edge]:
        """The cheapest way to where the moves led, past no place that is read if it can."""
        if (target := self.fleet.number.get(moves[-1].target, place)) == place:
            return []
        unseen = np.where(self._read[graph.head] & (graph.head != target), inf, graph.cost)
        paths = (graph.shortest_path(weight, place, [target]) for weight in (unseen, graph.cost))
        if not (edges := [_Edge(position) for position in next(filter(None, paths), ())]):
            return []
        on_course = self.fleet.number.get(moves[0].source) == place
        edges[0] = edges[0]._replace(depart=moves[0].depart if on_course else None)
        edges[-1] = edges[-1]._replace(arrive=moves[-1].arrive)
        return edges


def _progress(done: Sequence[Move], old: Sequence[Move]) -> int:
    """How many of the old moves are behind a robot, which may have strayed and come back."""
    begun = 0
    for move in done:
        begun += begun < len(old) and old[begun].target == move.target
    return begun
