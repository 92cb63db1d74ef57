"""`flow`: like robots under capacities, as a minimum-cost flow.

It bounds and plans a mission of phases. For any other mission, it plans the robots anew for the
events of each plan that collides.
"""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.graphs.fleet import Squad


def objection(incumbent: Incumbent) -> str | None:
    """Why the team is no single flow under capacities."""
    if not incumbent.fleet.world.has_capacities():
        return "no place has a capacity"
    return None if len(_squads(incumbent)) == 1 else "the mission tells robots apart"


def _squads(incumbent: Incumbent) -> list[Squad]:
    return incumbent.fleet.squads(incumbent.fleet.traits(incumbent.question.mission.propositions))


def run(incumbent: Incumbent) -> Turns:
    """Solve flows."""
    from twtlc.engines.flow.branches import turns

    yield from turns(incumbent, _squads(incumbent)[0])
