"""`collisions`: takes the collisions out of other methods' plans, for any mission.

Where a mission sends particular robots to particular places, it also starts from routes of its
own, and proves what collisions must cost.

Plans: `repair` drives `timing`, `negotiation` and `reroute`, which work on `traffic`.
Bounds: `shares` drives `groups`, `joint` and `cover`, which work on `events`.
"""

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns


def run(incumbent: Incumbent) -> Turns:
    """Repair and bound, if robots can be in each other's way."""
    mission = incumbent.mission
    if mission.need_world().has_capacities() and len(mission.robots) > 1 and not incumbent.edited:
        from twtlc.search.collisions.agenda import turns

        yield from turns(incumbent)
