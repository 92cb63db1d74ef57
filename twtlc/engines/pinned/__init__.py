"""`pinned`: one chain of windows, with each hold pinned to a known step.

`forks` pins each to its deadline. Where time has a price that says too little, so `waits` searches
the phases' lengths, with `spans` as its branches and a `relaxation` over `legs` as its bound.
"""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.pinned import forks
from twtlc.engines.turns import Turns


def objection(incumbent: Incumbent) -> str | None:
    """It has none."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Bound the mission, and offer the plans that the bounds suggest."""
    if incumbent.fleet.clock_cost:
        from twtlc.engines.pinned import waits

        yield from waits.turns(incumbent)
    yield from forks.turns(incumbent)
