"""`product`: a shortest path in the product of the automata and the map, for one robot or a few.

It takes any formula, rule and machine, as they are all just transitions. The algorithm is complete
anytime beam search (Zhang): each search has a wider beam and a lower ceiling than the one before,
and one that drops nothing below its ceiling is exact. Capacities are ignored, so for a team that
has them it gives a bound, and a plan to repair.
"""

from math import inf

from twtlc.engines.beam.goal import goal_of
from twtlc.engines.beam.maps import ContractedMap
from twtlc.engines.beam.observations import Tabulator
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.engines.beam.search import BeamSearch
from twtlc.engines.beam.space import Space, search_space
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import StandAsideError, Turns


def objection(incumbent: Incumbent) -> str | None:
    """A first look at how many positions the team has, before any automaton is built."""
    mission, team = incumbent.question.mission, len(incumbent.fleet.starts)
    nodes = len(set(mission.need_world().letters(mission.labels).values())) + 3
    if team > 1 and nodes ** min(team, 20) > BeamParameters.current().team_positions:
        return f"{team:,} robots have too many joint positions on the mission's labels"
    return None


def run(incumbent: Incumbent) -> Turns:
    """Search until the beam holds everything, or memory holds no more."""
    goal, fleet = (yield from goal_of(incumbent.question)), incumbent.fleet
    tabulator, maps = Tabulator(goal, fleet), dict[int, ContractedMap]()
    for squad in fleet.squads(fleet.traits(tabulator.names)):
        maps |= dict.fromkeys(squad.members, (yield from tabulator.map_of(*squad.members)))
    size = BeamParameters.current().heuristic_size
    yield from _widen(incumbent, (yield from search_space(goal, tabulator.table(maps, {}), size)))


def _widen(incumbent: Incumbent, space: Space) -> Turns:
    fleet, parameters = incumbent.fleet, BeamParameters.current()
    width, ceiling = parameters.first_width, inf
    while True:
        search, offered = BeamSearch(space, width, incumbent.budget), None
        search.ceiling = min(ceiling, incumbent.cost - fleet.paid)
        for effort in search.run():
            if (found := search.best) and found is not offered:
                team = [fleet.robot(n, found.routes.get(n, ())) for n in range(len(fleet.done))]
                incumbent.offer(team, found.finish)
                offered = found
            incumbent.prove(fleet.paid + search.bound)
            yield effort
            search.ceiling = min(search.ceiling, incumbent.cost - fleet.paid)
        if search.bound >= search.ceiling:
            return
        if search.full:
            raise StandAsideError("a wider beam would not fit in memory")
        width, ceiling = width * parameters.widening, search.ceiling
