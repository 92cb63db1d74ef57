"""One robot's best reply to the routes of the others."""

from collections.abc import Generator
from functools import partial
from math import inf
from typing import NamedTuple

from twtlc.engines.beam.crowd import Crowd
from twtlc.engines.beam.legs import uncontracted
from twtlc.engines.beam.order import Order
from twtlc.engines.beam.scenes import Routes, Stage
from twtlc.engines.beam.space import Goal, Space, edits_in, estimates_in
from twtlc.engines.beam.sweep import Sweep
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Numbers

_CELLS = 20_000_000


class Reply(NamedTuple):
    """The team's routes with one replaced. `cost` includes what is pretended, and collisions."""

    routes: Routes
    finish: int
    cost: float


class Replier:
    """Plans one robot at a time, under a `budget` on the revision cost."""

    def __init__(self, goal: Goal, order: Order, fleet: Fleet, budget: float) -> None:
        self.goal, self.fleet, self._order, self._budget = goal, fleet, order, budget
        self.stage, mission = Stage(goal, fleet), goal.mission
        graphs = [fleet.graph(squad.members[0]) for squad in fleet.squads(())]
        travel = sum(float(graph.cost.max(initial=0)) for graph in graphs) * len(fleet.starts)
        edits = sum(max([e.penalty for e in m.edits], default=0) for m in goal.machines)
        edits += sum(float(table.penalty.max(initial=0)) for table in goal.tables)
        step = travel + mission.clock_cost + mission.weight * edits
        self.dear = fleet.paid + (goal.horizon + 1) * step + 1
        """More than any plan costs."""

    def travel(self, routes: Routes) -> float:
        """What some routes cost, with all that was paid before `now`."""
        costs = (self.fleet.graph(n).cost[[hop.position for hop in routes[n]]] for n in routes)
        return self.fleet.paid + sum(float(each.sum()) for each in costs)

    def reply(
        self,
        routes: Routes,
        member: int,
        prices: Numbers | float,
        width: int,
        *,
        ceiling: float = inf,
        careful: bool = False,
    ) -> Generator[float, None, Reply | None]:
        """The best reply below `ceiling` that a beam finds. Yields efforts.

        It may pretend at `prices`. If it is `careful`, each collision is `dear`.
        """
        others = {other: hops for other, hops in routes.items() if other != member}
        yield 0.002 + 1e-4 * len(others)
        graph = self.fleet.graph(member)
        legs = uncontracted(graph) if careful else (yield from self.stage.legs(member))
        scene = self.stage.scene({member: legs}, others, prices)
        surcharge = None
        if careful:
            crowd = Crowd(self.fleet, others)
            surcharge = partial(crowd.surcharge, graph, self.dear)
            scene = scene._replace(steady=max(scene.steady, crowd.until))
        edits = edits_in(self.goal, scene)
        estimates = yield from estimates_in(self.goal, scene, edits, _CELLS)
        space = Space(self.goal, scene, edits, estimates, self._order)
        sweep, paid = Sweep(space, width, self._budget, surcharge), self.travel(others)
        sweep.ceiling = ceiling - paid
        yield from sweep.run()
        if sweep.best is None:
            return None
        hops = legs.hops(sweep.best.trips[0], self.goal.horizon + 1)
        return Reply({**routes, member: hops}, sweep.best.finish, paid + sweep.best.cost)
