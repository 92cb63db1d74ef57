"""MovingAI grids: a header, the line `map`, and a character for each cell."""

import re
from collections.abc import Mapping

from twtlc.ir.base import Span
from twtlc.ir.text import plural
from twtlc.ir.world import grid_edges
from twtlc.maps.graph import refusal, whole_line
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_FREE = ".GS"
_UNKNOWN = re.compile(r"[^.GS@OTW]")


def read(report: Report, chosen: Mapping[str, str]) -> Site:
    """The free cells, each joined to its four neighbours."""
    if chosen:
        fix = "remove `cost` and `time` from the `map` statement"
        raise refusal(report, 0, "the edges of a MovingAI grid have no attributes", fix)
    lines = [(n, s) for n, line in enumerate(report.source.split("\n"), 1) if (s := line.strip())]
    first = next((i for i, (_, line) in enumerate(lines) if line.lower() == "map"), None)
    header = "\n".join(line for _, line in lines[: first or 0]).lower()
    sizes = [
        re.search(rf"(?m)^{key}\s+0*([1-9][0-9]{{0,14}})$", header) for key in ("width", "height")
    ]
    if first is None or not (sizes[0] and sizes[1]):
        fix = "start it with the lines `type octile`, `height 3`, `width 5` and `map`"
        raise refusal(report, 1, "the header of this MovingAI map is incomplete", fix)
    width, height = int(sizes[0][1]), int(sizes[1][1])
    report.require("places", width * height, f"the grid has {width * height:,} cells", None)
    rows = lines[first + 1 :]
    if len(rows) != height:
        message = f"the map has {plural(len(rows), 'row')}, but its height is {height}"
        raise refusal(report, lines[-1][0], message, "correct the header, or restore the rows")
    for number, row in rows:
        if stray := _UNKNOWN.search(row):
            span = Span(number, stray.start() + 1, number, stray.end() + 1)
            fix = "write `.`, `G` or `S` for a free cell, and `@`, `O`, `T` or `W` for an obstacle"
            report.error(span, f"`{stray[0]}` is not a kind of cell", fix)
        elif len(row) != width:
            message = f"this row has {plural(len(row), 'cell')}, but the width is {width}"
            report.error(whole_line(number), message, "correct the header or the row")
    report.finish()
    places = dict.fromkeys(
        f"{x},{y}" for y, (_, row) in enumerate(rows) for x, cell in enumerate(row) if cell in _FREE
    )
    return Site(places, grid_edges((width, height), places), grid=(width, height))
