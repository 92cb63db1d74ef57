"""`pinned`: one chain of windows, with each hold pinned to a known step."""

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.pinned import forks


def run(incumbent: Incumbent) -> Turns:
    """Bound the mission, and offer the plans that the bounds suggest."""
    yield from forks.turns(incumbent)
