"""The work on one timetable: ever larger flows, each with its bound and its plan."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.flow.layers import pinned
from twtlc.engines.flow.networks import Crowd, Solved
from twtlc.engines.flow.pruning import assignment, goals, slacks, straight
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.graphs.graph import Indices, Mask
from twtlc.graphs.steps import Index
from twtlc.ir.base import total
from twtlc.limits import current
from twtlc.plans.answer import reaches
from twtlc.plans.evaluator import Candidate

_ARCS_A_SECOND = 400_000
_SMALL = 60_000
"""A network with fewer arcs is not worth pruning."""


class Attempt:
    """No plan that keeps the crowd's timetable pays less than `bound` for its moves from `now`."""

    def __init__(
        self, incumbent: Incumbent, crowd: Crowd, offered: list[Candidate], bound: float | None
    ) -> None:
        """A `bound` is that of a later timetable, for which the flow without time was solved.
        Its plans are added to `offered`.
        """
        self.incumbent, self.crowd, self.bound = incumbent, crowd, bound or 0.0
        self._offered, self._most = offered, 4 * current().variables
        self._paid = inf
        """The least that one of its plans costs beyond the timetable's price."""
        self.turns = self._turns(timeless=bound is None)

    def _turns(self, *, timeless: bool) -> Turns:
        crowd, aim = self.crowd, 0.0
        if timeless and (arcs := len(crowd.events) * len(crowd.graph.tail)) <= self._most:
            # It often settles the mission, so it goes ahead of other methods and is paid for after.
            yield min(arcs / _ARCS_A_SECOND, 0.01)
            solved = crowd.timeless()
            self.bound = solved.bound if solved else inf
            if solved and not solved.whole:
                solved = self._pinned(solved).timeless()
            if solved:
                aim = solved.bound
                self._drive(solved.taken)
            yield arcs / _ARCS_A_SECOND
        size = crowd.length * crowd.graph.size
        if size < 8 * self._most and not reaches(self._paid, max(aim, self.bound)):
            yield from self._timed()

    def _timed(self) -> Turns:
        crowd, graph = self.crowd, self.crowd.graph
        origins, arcs = len(set(crowd.starts)), crowd.length * len(graph.tail)
        if arcs < _SMALL or origins * len(goals(crowd)) > self._most or len(crowd.events) != 1:
            yield arcs / _ARCS_A_SECOND / 100
            first = np.where(graph.mask(crowd.starts), 0, inf)
            yield from self._widen(0.0, slacks(crowd, first, np.zeros(graph.size)), inf)
            return
        searches = origins * min(graph.size, 3000) / _ARCS_A_SECOND / 4
        yield searches + arcs / _ARCS_A_SECOND / 100
        if (found := assignment(crowd)) is None:
            self.bound = inf
            return
        self.bound = max(self.bound, found.bound)
        slack = slacks(crowd, found.first, found.last)
        # With room and time to spare, the network is large and the collisions are few.
        if np.count_nonzero(slack <= 0) * self._degree > 10 * _SMALL:
            yield searches
            routes = straight(crowd, found.goals)
            self._drive([routes[routes >= graph.size]])
            self._offer(routes, range(crowd.length))
        yield from self._widen(found.bound, slack, 0.0)

    @property
    def _degree(self) -> float:
        return len(self.crowd.graph.tail) / self.crowd.graph.size + 1

    def _widen(self, floor: float, slack: NDArray[np.float32], allowed: float) -> Turns:
        """Solve with the nodes whose slack is `allowed`, and then with more. A plan through a node
        that was left out costs at least `floor` plus that node's slack.
        """
        crowd, levels = self.crowd, np.sort(slack[slack < inf])
        largest = floor + float(levels[-1])
        noise = 1e-6 * largest
        exact = largest < 2**18 and not (crowd.graph.cost % 1).any()
        while not reaches(self._paid, self.bound):
            count = int(np.searchsorted(levels, allowed + noise, side="right"))
            count = count if count < 0.6 * len(levels) else len(levels)
            if (arcs := count * self._degree) > self._most:
                return
            yield arcs / _ARCS_A_SECOND + 3e-4 * crowd.length
            solved = crowd.timed(usable := slack <= levels[count - 1])
            nearest = float(levels[count]) if count < len(levels) else inf
            cost, outside = (
                solved.bound if solved else inf,
                floor + nearest - (0 if exact else noise),
            )
            self.bound = max(self.bound, min(cost, outside))
            if solved and not solved.whole:
                yield arcs / _ARCS_A_SECOND
                solved = self._pinned(solved).timed(usable)
            if solved:
                self._deal(solved.taken)
            if cost <= outside:
                if solved and solved.whole:
                    yield from self._stagger(
                        solved, slack <= min(allowed + 2 * crowd.graph.cost.max(), levels[-1])
                    )
                return
            wider = float(levels[min(2 * count, len(levels) - 1)])
            allowed = max(nearest, min(wider, cost - floor - 2 * noise))

    def _stagger(self, solved: Solved | None, usable: Mask) -> Turns:
        """Where a flow has two robots on a slow link, let robots take it only in fixed slots."""
        crowd, graph = self.crowd, self.crowd.graph
        while solved and solved.taken and not reaches(self._paid, solved.bound):
            links = np.sort([graph.link[arcs] for arcs in solved.taken], axis=1)
            shared = links[:, 1:][(np.diff(links) == 0) & (links[:, 1:] > 0)]
            count = np.count_nonzero(usable)
            usable &= graph.slots(crowd.length) | ~np.isin(graph.link[: graph.size], shared)
            if not 0 < np.count_nonzero(usable) < count <= self._most / self._degree:
                return
            yield count * self._degree / _ARCS_A_SECOND
            if solved := crowd.timed(usable):
                self._deal(solved.taken)

    def _pinned(self, solved: Solved) -> Crowd:
        crowd = self.crowd
        events = pinned(crowd.timetable.events, solved.standing.__getitem__)
        return Crowd(crowd.graph, crowd.starts, crowd.timetable._replace(events=events))

    def _drive(self, taken: list[Index]) -> None:
        """Offer a flow without time: with no step lost, or with each event just on time."""
        crowd = self.crowd
        legs = list(crowd.driven(taken))
        hurried, punctual, step, before = list[int](), list[int](), 0, 0
        for event, leg in zip(crowd.events, legs, strict=True):
            step, length, before = step + crowd.held[before] - before, leg.shape[1], event
            hurried += range(step, step + length)
            step += max(length, 1)
            first = max(event - length, punctual[-1] + 1 if punctual else 0)
            punctual += range(first, first + length)
        self._offer(
            np.hstack([np.empty((len(crowd.starts), 0), np.int32), *legs]), hurried, punctual
        )

    def _deal(self, taken: list[Index]) -> None:
        """Offer a flow in time: as it is, or without the steps in which nothing happens."""
        routes = self.crowd.dealt(taken)
        needed = routes.max(axis=0) >= self.crowd.graph.size
        for quota in self.crowd.timetable.events:
            needed[quota.first - 1 : quota.last] = True
        self._offer(routes, range(routes.shape[1]), (needed.cumsum() - needed).tolist())

    def _offer(self, routes: Indices, *timings: Sequence[int]) -> None:
        """Offer the routes under each timing until one holds. A phase that ends sooner than its
        timetable says brings the next one's deadline forward, so no one timing always does.
        """
        fleet, graph = self.incumbent.fleet, self.crowd.graph
        last = fleet.mission.horizon()
        for timing in dict.fromkeys(map(tuple, timings)):
            robots, steps = list(fleet.done), np.array(timing, np.int32)
            for member, route in zip(fleet.starts, routes, strict=True):
                robots[member] = graph.robot(member, route, steps, last)
            if found := self.incumbent.offer(robots, last):
                self._offered.append(found)
            if found and not found.collides:
                self._paid = min(self._paid, total([found.cost, -self.crowd.timetable.price]))
                return
