"""`improve`: not written yet."""

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns


def run(incumbent: Incumbent) -> Turns:
    """Stand aside."""
    yield from ()
