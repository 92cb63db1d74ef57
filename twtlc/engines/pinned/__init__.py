"""`pinned`: one chain of windows, with each hold pinned to a known step.

`forks` pins each to its deadline. Where time has a price that says too little, so `waits` searches
the phases' lengths, with `spans` as its branches and a `relaxation` over `nodes` as its bound.
"""

from twtlc.encodings.pinned import pinnable
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.pinned import forks
from twtlc.engines.turns import Turns
from twtlc.networks.chains import chain_of


def objection(incumbent: Incumbent) -> str | None:
    """Why the network is no chain."""
    network = incumbent.network
    if chain_of(network) if incumbent.fleet.clock_cost else pinnable(network):
        return None
    return "it needs one chain of windows, with no jobs and nothing but zones beside it"


def run(incumbent: Incumbent) -> Turns:
    """Bound the mission, and offer the plans that the bounds suggest."""
    if incumbent.fleet.clock_cost:
        from twtlc.engines.pinned import waits

        yield from waits.turns(incumbent)
    if chain := pinnable(incumbent.network):
        yield from forks.turns(incumbent, chain)
