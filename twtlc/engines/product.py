"""`product`: a shortest path through the relaxed automata and the map, for one robot or a few.

It takes any formula, rule and machine, as they are all just transitions. Each sweep has a wider
beam and a lower ceiling than the one before. A sweep that drops nothing below its ceiling is exact.
Capacities are ignored, so for a team that has them it gives a bound, and a plan to repair.
"""

from collections.abc import Generator
from math import inf

from twtlc.engines.beam.building import goal_of
from twtlc.engines.beam.legs import Legs
from twtlc.engines.beam.scenes import Stage
from twtlc.engines.beam.space import Space, edits_in, estimates_in, ordered
from twtlc.engines.beam.sweep import Sweep
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns

_FIRST_WIDTH, _WIDER = 200, 8
_CELLS, _POSITIONS = 40_000_000, 50_000


def objection(incumbent: Incumbent) -> str | None:
    """It has none."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Sweep until the beam holds everything, or memory holds no more."""
    mission = incumbent.question.mission
    team = len(mission.starts) - (len(mission.past.lost()) if mission.past else 0)
    if team > 1:
        # A first look at how many positions the team has, before any automaton is built.
        nodes = len(set(mission.need_world().letters(mission.labels).values())) + 3
        if nodes ** min(team, 20) > _POSITIONS:
            return
    if space := (yield from _space(incumbent)):
        yield from _sweeps(incumbent, space)


def _space(incumbent: Incumbent) -> Generator[float, None, Space | None]:
    """None if a team's positions are too many for the estimates, without which it has no hope."""
    goal, fleet = (yield from goal_of(incumbent)), incumbent.fleet
    stage, maps = Stage(goal, fleet), dict[int, Legs]()
    for squad in fleet.squads(fleet.traits(stage.names)):
        maps |= dict.fromkeys(squad.members, (yield from stage.legs(*squad.members)))
    scene = stage.scene(maps, {})
    estimates = yield from estimates_in(goal, scene, edits := edits_in(goal, scene), _CELLS)
    if len(maps) > 1 and estimates.positions.blind:
        return None
    return Space(goal, scene, edits, estimates, (yield from ordered(goal, edits)))


def _sweeps(incumbent: Incumbent, space: Space) -> Turns:
    fleet, movers = incumbent.fleet, space.scene.movers
    budget = inf if incumbent.budget is None else float(incumbent.budget)
    width, ceiling = _FIRST_WIDTH, inf
    while True:
        sweep, offered = Sweep(space, width, budget), None
        sweep.ceiling = min(ceiling, incumbent.cost - fleet.paid)
        for effort in sweep.run():
            if (found := sweep.best) and found is not offered:
                offered, pairs = found, zip(movers, found.trips, strict=True)
                hops = {x.member: x.legs.hops(trips, found.finish + 1) for x, trips in pairs}
                team = [fleet.robot(n, hops.get(n, ())) for n in range(len(fleet.done))]
                incumbent.offer(team, found.finish)
            incumbent.prove(fleet.paid + sweep.bound)
            yield effort
            sweep.ceiling = min(sweep.ceiling, incumbent.cost - fleet.paid)
        if sweep.full or sweep.bound >= sweep.ceiling:
            return
        width, ceiling = width * _WIDER, sweep.ceiling
