"""`flow`: like robots under capacities, as a minimum-cost flow (Yu and LaValle).

It bounds and plans a chain of phases. For any other mission, it plans the robots anew for the
events of each plan that collides.

`branches` picks timetables, and `attempt` solves the flows of `expansion` for each.
"""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns


def objection(incumbent: Incumbent) -> str | None:
    """Why the team is no single flow under capacities."""
    if not (fleet := incumbent.fleet).world.has_capacities():
        return "no place has a capacity"
    if not fleet.starts:
        return "every robot is lost"
    if incumbent.network.jobs:
        return "a job is for one robot, and a flow forgets which robot is which"
    alike = len(fleet.squads(fleet.traits(incumbent.network.demands))) == 1
    return None if alike else "the mission tells robots apart"


def run(incumbent: Incumbent) -> Turns:
    """Solve flows."""
    from twtlc.engines.flow.branches import turns

    yield from turns(incumbent)
