"""`routing`: any mission as vehicle routing with time windows, on CP-SAT.

Its size does not depend on the map or the horizon. One model finds plans, and two that leave no
plan out give bounds: see `calls.Detail`. Where all three are the same, one is solved.

| module | what it makes |
| --- | --- |
| `schedule` | the formula as errands: conditions to hold between two steps that are to be chosen |
| `calls` | what the errands ask for: robots in place, zones kept clear, and edits |
| `history` | what a past has settled of these |
| `sites`, `legs` | where each call can be made, and the ways from one to the next |
| `network`, `zoning`, `cuts` | the robots' flow through the calls |
| `visits` | the part of that which each robot's route decides alone |
| `subsets` | the best routes through a few visits, by dynamic programming |
| `insertion`, `itinerary` | good routes through many |
| `problem` | one model solved, by those and by CP-SAT |
| `driving` | a solution as routes on the map |
| `rounds` | the order in which the models are solved |
"""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns


def objection(incumbent: Incumbent) -> str | None:
    """It has none."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Load CP-SAT only if the quicker methods leave the mission open."""
    yield 0.1
    with incumbent.timing(None):
        from twtlc.engines.routing.rounds import rounds
    yield from rounds(incumbent)
