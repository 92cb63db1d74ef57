"""`improve`: plans for a team, one robot at a time, on the search behind `product`.

A robot replies to the others' routes with its best own. While the mission is not met, it may
pretend that they help, at a price for each robot that is missing at each step. Replies then pay
that debt off, and a reply with no debt is a plan. To improve on a plan, a few robots are planned
afresh, the first at prices that make it leave some of the work to the rest. It proves nothing.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import cycle, islice
from math import inf
from random import Random

import numpy as np

from twtlc.engines.beam.building import goal_of
from twtlc.engines.beam.crowd import Crowd
from twtlc.engines.beam.replies import Replier, Reply
from twtlc.engines.beam.scenes import Routes
from twtlc.engines.beam.space import ordered
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import IDLE, Turns
from twtlc.graphs.fleet import Hop
from twtlc.graphs.graph import Numbers

_WIDTH, _RESTARTS, _PATIENCE = 100, 12, 24
_RELUCTANCE = 3.0


def objection(incumbent: Incumbent) -> str | None:
    """It has none."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Find a plan if there is none, and improve on each that another method finds."""
    if len(incumbent.question.mission.starts) < 2 or len(incumbent.fleet.starts) < 2:
        return
    for effort in _turns(incumbent):
        # Once there is a plan, the methods that can prove something matter more.
        yield effort * (_RELUCTANCE if incumbent.best else 1)


def _turns(incumbent: Incumbent) -> Turns:
    budget = inf if incumbent.budget is None else float(incumbent.budget)
    order = yield from ordered(goal := (yield from goal_of(incumbent)), None)
    search = _Search(incumbent, Replier(goal, order, incumbent.fleet, budget))
    yield from search.first_plan()
    while True:
        if incumbent.best:
            yield from search.improvements()
        yield IDLE


class _Search:
    def __init__(self, incumbent: Incumbent, replier: Replier) -> None:
        self._incumbent, self._replier, self._fleet = incumbent, replier, incumbent.fleet
        self._crowded, self._random = self._fleet.world.has_capacities(), Random(0)
        self._patience = min(_PATIENCE, 6 * len(self._fleet.starts))

    def first_plan(self) -> Iterator[float]:
        """Descend from nobody moving; again in other orders, with wider beams, if that stalls."""
        soonest = {}
        for member in self._fleet.starts:
            yield 1e-3
            times = self._replier.stage.soonest(member)
            soonest[member] = np.count_nonzero(times == inf), times.min(initial=inf)
        order = sorted(soonest, key=soonest.__getitem__)
        for attempt in range(_RESTARTS):
            if self._incumbent.best:
                return
            routes: Routes = dict.fromkeys(order, ())
            if attempt % 2:
                routes = yield from self._shared_out(routes, order[:-1], self._typical_cost())
            width, delay = _WIDTH << attempt // 3, self._random.random() * bool(attempt)
            yield from self._descend(routes, order, width, delay=delay, until_any=True)
            self._random.shuffle(order)

    def improvements(self) -> Iterator[float]:
        """Replan each robot that moves, and then a few at a time, for as long as that helps."""
        incumbent, failures, polished = self._incumbent, 0, inf
        while failures < self._patience:
            before, routes = incumbent.cost, self._routes()
            movers = [member for member in routes if routes[member]] or list(routes)
            if before < polished:
                polished = before
                for member in self._random.sample(movers, min(len(movers), 8)):
                    yield from self._polish(self._routes(), [member])
            else:
                first = self._random.choice(movers)
                rest = [member for member in routes if member != first]
                few = [first, *self._random.sample(rest, min(len(rest), 1 + failures % 3))]
                self._random.shuffle(few)
                routes = {**routes, **dict.fromkeys(few, ())}
                routes = yield from self._shared_out(routes, few[:-1], before)
                if reply := (yield from self._descend(routes, few[::-1], _WIDTH)):
                    yield from self._polish(reply.routes, few[:-1])
            failures = 0 if incumbent.cost < before else failures + 1
        self._patience = max(self._patience // 3, 1)

    def _routes(self) -> Routes:
        assert self._incumbent.best
        robots = self._incumbent.best.robots
        return {n: self._fleet.hops(n, robots[n]) or () for n in self._fleet.starts}

    def _typical_cost(self) -> float:
        graph = self._fleet.graph(next(iter(self._fleet.starts)))
        rate = graph.cost.sum() / max(graph.time.sum(), 1)
        return float(rate * self._replier.goal.horizon) or 1.0

    def _prices(self, scale: float, spread: float) -> Numbers:
        """A random price for each proposition, from `scale` to `spread` times that."""
        count = len(self._replier.stage.names)
        return np.array([scale * spread ** self._random.random() for _ in range(count)])

    def _shared_out(
        self, routes: Routes, members: Sequence[int], cost: float
    ) -> Generator[float, None, Routes]:
        """Each of `members` takes on what is cheap for it, in a plan of about that `cost`."""
        share = cost / max(len(self._replier.stage.names), 1) or 1.0
        for member in members:
            prices = self._prices(share * 8 ** self._random.uniform(-1, 0), 4)
            if reply := (yield from self._replier.reply(routes, member, prices, _WIDTH)):
                routes = reply.routes
        return routes

    def _descend(
        self,
        routes: Routes,
        order: Sequence[int],
        width: int,
        *,
        delay: float = 0,
        until_any: bool = False,
    ) -> Generator[float, None, Reply | None]:
        """Let robots reply in turn, until there is a plan or a round pays off no more debt.

        Collisions count once the mission is met. The robot that has met it then sets off later, by
        a share `delay` of the time that is left, so that the others can make way.
        """
        dear, careful, debt, stalled = self._replier.dear, False, inf, 0
        prices, due = self._prices(dear, 2), set(routes)
        for member in islice(cycle(order), 8 * len(order)):
            if stalled > len(order) or (until_any and self._incumbent.best):
                break
            stalled += 1
            if member not in due:
                continue
            reply = yield from self._replier.reply(routes, member, prices, width, careful=careful)
            if reply is None:
                continue
            routes, owed = reply.routes, reply.cost // dear
            if not owed:
                if self._offer(reply):
                    return reply
                if not self._crowded or reply.cost >= self._incumbent.cost:
                    break
                due = Crowd(self._fleet, routes).colliding() or set(routes)
                if not careful:
                    steps = int(delay * (self._replier.goal.horizon - reply.finish))
                    routes = {**routes, member: _later(routes[member], steps)}
                    careful, debt = True, inf
                owed = len(due) / (len(routes) + 1)
            else:
                due = set(routes)
            if owed < debt:
                debt, stalled = owed, 1
        return None

    def _polish(self, routes: Routes, members: Sequence[int]) -> Iterator[float]:
        """Let each robot reply once, with no pretence, if that can lead to a better plan."""
        for member in members:
            ceiling = self._incumbent.cost if member == members[-1] else inf
            reply = yield from self._replier.reply(
                routes, member, inf, 4 * _WIDTH, ceiling=ceiling, careful=self._crowded
            )
            if reply:
                routes = reply.routes
                self._offer(reply)

    def _offer(self, reply: Reply) -> bool:
        """Whether a reply is a plan."""
        if reply.cost >= self._incumbent.cost:
            return not self._crowded
        team = [self._fleet.robot(n, reply.routes.get(n, ())) for n in range(len(self._fleet.done))]
        candidate = self._incumbent.offer(team, reply.finish)
        return candidate is not None and not candidate.collides


def _later(hops: Sequence[Hop], steps: int) -> list[Hop]:
    return [Hop(position, depart + steps, arrive + steps) for position, depart, arrive in hops]
