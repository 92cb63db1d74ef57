"""A grid with obstacles as a site, in time and memory that go by its free cells."""

from collections.abc import Iterable
from itertools import chain

from twtlc import limits
from twtlc.ir.world import Edge
from twtlc.maps.site import Site


def grid_site(size: tuple[int, int], rows: Iterable[Iterable[int]]) -> Site:
    """`rows` gives each row's free columns. Places and edges come in the order of `grid`'s."""
    site = Site(grid=size)
    edges = site.edges
    above: dict[int, str] = {}
    for y, columns in enumerate(chain(rows, [()])):
        limits.tick()
        suffix = f",{y}"
        row = {x: f"{x}{suffix}" for x in columns}
        site.places |= dict.fromkeys(row.values())
        for x, here in above.items():
            if east := above.get(x + 1):
                edges += Edge(here, east), Edge(east, here)
            if south := row.get(x):
                edges += Edge(here, south), Edge(south, here)
        above = row
    return site
