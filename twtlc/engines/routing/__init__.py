"""`routing`: a task network as vehicle routing with time windows, on CP-SAT.

Its size does not depend on the map or the horizon. One model finds plans, and two that leave no
plan out give bounds: see `services.Detail`. Where all three are the same, one is solved. Room is
left out, as capacities on the way are: that keeps the bounds true, and `collisions` mends plans.

| module | what it makes |
| --- | --- |
| `clock`, `schedule` | the network's points, lags and choices as variables and constraints |
| `services` | what its activities ask for: robots in place, zones kept clear, and edits |
| `cargo` | the picks and drops that they need |
| `past` | what a replanning's past has settled of these |
| `sites`, `legs` | where each service can be given, and the ways from one to the next |
| `stops`, `arcs`, `zoning`, `cuts` | the robots' flow through the services |
| `resources` | loads and charge along that flow |
| `driving` | a solution as routes on the map |
| `problem`, `rounds` | one model solved; the order in which the models are solved |
"""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns


def objection(incumbent: Incumbent) -> str | None:
    """It takes any network, but stands aside later if its model is too large."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Load CP-SAT only if the quicker methods leave the mission open."""
    yield 0.1
    with incumbent.timing(None):
        from twtlc.engines.routing.rounds import rounds
    yield from rounds(incumbent)
