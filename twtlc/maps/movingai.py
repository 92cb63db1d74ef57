"""MovingAI grids: a header, the line `map`, and a character for each cell."""

import re

from twtlc.ir.base import Span
from twtlc.ir.text import plural
from twtlc.maps.graph import refusal, whole_line
from twtlc.maps.grids import grid_site
from twtlc.maps.options import MapOptions
from twtlc.maps.site import Site, require_area
from twtlc.sources.report import Report

_FREE = ".GSE"
"""`E` and `S` are the League of Robot Runners' emitters and service points."""
_UNKNOWN = re.compile(r"[^.GSE@OTW]")


def read(text: str, options: MapOptions, report: Report) -> Site:
    """The free cells, each joined to its four neighbours."""
    options.allow((), "a MovingAI grid", report)
    lines = [(n, s) for n, line in enumerate(text.split("\n"), 1) if (s := line.strip())]
    first = next((i for i, (_, line) in enumerate(lines) if line.lower() == "map"), None)
    header = "\n".join(line for _, line in lines[: first or 0]).lower()
    sizes = [
        re.search(rf"(?m)^{key}\s+0*([1-9][0-9]{{0,14}})$", header) for key in ("width", "height")
    ]
    if first is None or not (sizes[0] and sizes[1]):
        fix = "start it with the lines `type octile`, `height 3`, `width 5` and `map`"
        raise refusal(report, 1, "the header of this MovingAI map is incomplete", fix)
    width, height = int(sizes[0][1]), int(sizes[1][1])
    require_area((width, height), report)
    rows = lines[first + 1 :]
    if len(rows) != height:
        message = f"the map has {plural(len(rows), 'row')}, but its height is {height}"
        raise refusal(report, lines[-1][0], message, "correct the header, or restore the rows")
    for number, row in rows:
        if stray := _UNKNOWN.search(row):
            span = Span(number, stray.start() + 1, number, stray.end() + 1)
            fix = "a free cell is `.`, `G`, `S` or `E`, and an obstacle `@`, `O`, `T` or `W`"
            report.error(span, f"`{stray[0]}` is not a kind of cell", fix)
        elif len(row) != width:
            message = f"this row has {plural(len(row), 'cell')}, but the width is {width}"
            report.error(whole_line(number), message, "correct the header or the row")
    report.finish()
    free = sum(row.count(cell) for _, row in rows for cell in _FREE)
    report.require("places", free, f"the grid has {free:,} free cells", None)
    columns = ([x for x, cell in enumerate(row) if cell in _FREE] for _, row in rows)
    return grid_site((width, height), columns)
