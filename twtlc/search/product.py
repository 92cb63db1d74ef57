"""`product`: one robot's shortest path through the relaxed automata and the map.

It takes any formula, rule and machine, as they are all just transitions. Each sweep has a wider
beam and a lower ceiling than the one before. A sweep that drops nothing below its ceiling is exact.
"""

from math import inf

from twtlc.ir.plan import Stats
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns

_FIRST_WIDTH, _WIDER, _CELLS = 200, 8, 16_000_000


def run(incumbent: Incumbent) -> Turns:
    """Sweep until the beam holds everything, or memory holds no more."""
    mission = incumbent.mission
    if len(mission.starts) - (len(mission.past.lost()) if mission.past else 0) > 1:
        return
    yield 0.02
    from twtlc.search.beam.building import goal_of
    from twtlc.search.beam.scenes import Stage
    from twtlc.search.beam.space import comparing, edits_in, joined
    from twtlc.search.beam.sweep import Sweep

    goal, fleet = (yield from goal_of(incumbent)), incumbent.fleet
    stage, mover = Stage(goal, fleet), next(iter(fleet.starts), None)
    if mover is None:
        scene = stage.deserted()
    else:
        scene = stage.scene(mover, (yield from stage.legs(mover)), {})
    yield from comparing(goal, edits := edits_in(goal, scene))
    space = yield from joined(goal, scene, edits, _CELLS)
    budget = inf if incumbent.budget is None else float(incumbent.budget)
    width, stats = _FIRST_WIDTH, Stats(route="product")
    while True:
        sweep, offered = Sweep(space, width, budget), None
        sweep.ceiling = incumbent.cost - fleet.paid
        for effort in sweep.run():
            if (found := sweep.best) and found is not offered:
                offered, hops = found, scene.legs.hops(found.trips, found.finish + 1)
                team = [fleet.robot(n, hops) for n in range(len(fleet.done))]
                incumbent.offer(team, found.finish)
            incumbent.prove(fleet.paid + sweep.bound, stats)
            yield effort
            sweep.ceiling = min(sweep.ceiling, incumbent.cost - fleet.paid)
        if sweep.full or sweep.bound >= sweep.ceiling:
            return
        width *= _WIDER
