"""The work on one timetable: ever larger flows, each with its bound and its plan."""

from math import inf

import numpy as np

from twtlc.graphs.graph import Indices
from twtlc.ir.base import total
from twtlc.limits import current
from twtlc.passes.decode import reaches
from twtlc.search.flow.layers import pinned
from twtlc.search.flow.networks import Crowd, Solved
from twtlc.search.flow.pruning import assignment, goals, slacks
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns

_ARCS_A_SECOND = 200_000
_SMALL = 60_000
"""A network with fewer arcs is not worth pruning."""


class Attempt:
    """No plan that keeps the crowd's timetable pays less than `bound` for its moves from `now`."""

    def __init__(self, incumbent: Incumbent, crowd: Crowd, bound: float | None = None) -> None:
        """A `bound` is that of a later timetable, which has had the flow without time."""
        self.incumbent, self.crowd, self.bound = incumbent, crowd, bound or 0.0
        self.size = 0, 0
        """The arcs and the nodes of the network that gave the bound."""
        self._paid, self._most = inf, 4 * current().variables
        self.turns = self._turns(timeless=bound is None)

    def _turns(self, *, timeless: bool) -> Turns:
        crowd = self.crowd
        if timeless and (arcs := len(crowd.events) * len(crowd.graph.tail)) <= self._most:
            yield arcs / _ARCS_A_SECOND
            self._timeless()
        if not reaches(self._paid, self.bound) and crowd.length * crowd.graph.size < 8 * self._most:
            yield from self._timed()

    def _timeless(self) -> None:
        crowd = self.crowd
        if (solved := crowd.timeless()) is None:
            self.bound = inf
            return
        self.bound = solved.bound
        if not solved.whole and not (solved := self._pinned(solved).timeless()):
            return
        legs = list(crowd.driven(solved.taken))
        routes = np.hstack([np.empty((len(crowd.starts), 0), np.int32), *legs])
        hurried, punctual, step, before = list[int](), list[int](), 0, 0
        for event, leg in zip(crowd.events, legs, strict=True):
            step += crowd.held[before] - before
            hurried += range(step, step := step + leg.shape[1])
            soonest = punctual[-1] + 1 if punctual else 0
            first = max(event - leg.shape[1], soonest)
            punctual += range(first, first + leg.shape[1])
            step, before = max(step, step - leg.shape[1] + 1), event
        self._offer(routes, hurried, punctual)

    def _timed(self) -> Turns:
        crowd, graph = self.crowd, self.crowd.graph
        degree, floor = len(graph.tail) / graph.size + 1, 0.0
        first, last = np.where(graph.mask(crowd.starts), 0, inf), np.zeros(graph.size)
        pairs, arcs = len(set(crowd.starts)) * len(goals(crowd)), crowd.length * len(graph.tail)
        pruned = _SMALL < arcs and pairs < min(arcs / 4, self._most) and len(crowd.events) == 1
        if pruned:
            yield (pairs + len(set(crowd.starts)) * graph.size / 10) / _ARCS_A_SECOND
            if (dual := assignment(crowd)) is None:
                self.bound = inf
                return
            floor, first, last = dual
            self.bound = max(self.bound, floor)
        yield arcs / _ARCS_A_SECOND / 200
        slack = slacks(crowd, first, last)
        levels = np.sort(slack[slack < inf])
        noise = 1e-6 * max(floor, 1.0)
        allowed = noise if pruned else float(levels[-1])
        while not reaches(self._paid, self.bound):
            count = int(np.searchsorted(levels, allowed, side="right"))
            if count > 0.6 * len(levels):
                count, allowed = len(levels), float(levels[-1])
            if count * degree > self._most:
                return
            yield (count * degree / _ARCS_A_SECOND) ** 1.3
            usable = slack <= allowed
            solved = crowd.timed(usable)
            # A flow that uses a node that was left out costs at least this.
            outside = floor + float(levels[count]) if count < len(levels) else inf
            outside -= 0 if outside.is_integer() and floor.is_integer() and outside < 2**20 else noise
            cost = solved.bound if solved else inf
            self.bound = max(self.bound, min(cost, outside))
            if solved and not solved.whole:
                yield (count * degree / _ARCS_A_SECOND) ** 1.3
                solved = self._pinned(solved).timed(usable)
            if solved:
                self._offer_timed(crowd.dealt(solved.taken))
            if cost <= outside:
                return
            wider = float(levels[min(2 * count, len(levels) - 1)])
            allowed = min(wider, max(cost - floor - noise, float(levels[count]))) + noise / 2

    def _pinned(self, solved: Solved) -> Crowd:
        """The crowd with each earlier event on the very places at which a flow began it."""
        crowd = self.crowd
        events = pinned(crowd.timetable.events, solved.standing.__getitem__)
        return Crowd(crowd.graph, crowd.starts, crowd.timetable._replace(events=events))

    def _offer_timed(self, routes: Indices) -> None:
        needed = (routes >= self.crowd.graph.size).any(axis=0)
        for quota in self.crowd.timetable.events:
            needed[quota.first - 1 : quota.last] = True
        self._offer(routes, list(range(routes.shape[1])), (needed.cumsum() - needed).tolist())

    def _offer(self, routes: Indices, *timings: list[int]) -> None:
        """Offer the routes under each timing until one holds. A phase that ends sooner than its
        timetable says brings the next one's deadline forward, so no one timing always does.
        """
        fleet, graph, last = self.incumbent.fleet, self.crowd.graph, self.crowd.timetable.last
        for timing in dict.fromkeys(map(tuple, timings)):
            robots, steps = list(fleet.done), np.array(timing, np.int32)
            for member, route in zip(fleet.starts, routes, strict=True):
                robots[member] = graph.robot(member, route, steps, max(last, fleet.now + max(timing, default=0) + 1))
            found = self.incumbent.offer(robots, last)
            if found and not found.collides and not found.revision_cost:
                moves = (move for robot in found.robots for move in robot.moves)
                self._paid = min(self._paid, total([-fleet.paid, *(m.cost or 0.0 for m in moves)]))
                return
