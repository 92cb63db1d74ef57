"""`routing`: any mission as vehicle routing."""

from contextlib import suppress

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.models import attempt
from twtlc.search.patterns import UnsuitedError, decompose
from twtlc.search.routing.model import encode


def run(incumbent: Incumbent) -> Turns:
    """Find a good plan with one call per hold, then bound it with one per step."""
    yield 0.3
    with suppress(UnsuitedError):
        parts = decompose(incumbent.mission)
        attempt(incumbent, encode(parts, whole=True), others=0.0)
        yield 0.3
        attempt(incumbent, encode(parts))
