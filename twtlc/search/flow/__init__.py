"""`flow`: like robots under capacities, as a minimum-cost flow.

It bounds and plans a mission of phases. For any other mission, it plans the robots anew for the
events of each plan that collides.
"""

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns


def run(incumbent: Incumbent) -> Turns:
    """Solve flows, if there are capacities and the robots are all alike."""
    if incumbent.mission.need_world().has_capacities():
        fleet = incumbent.fleet
        if len(squads := fleet.squads(fleet.traits(incumbent.mission.propositions))) == 1:
            from twtlc.search.flow.branches import turns

            yield from turns(incumbent, squads[0])
