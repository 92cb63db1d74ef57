"""What stands above the edges of a table: lines of counts, and comments on direction."""

import re
from itertools import dropwhile

from twtlc.maps.graph import whole_line
from twtlc.maps.options import MapOptions
from twtlc.maps.table_data import Row
from twtlc.sources.report import Report

_COUNT = re.compile(r"[0-9]{1,12}")
_NOUN = r"(nodes|vertices|places|edges|arcs|links)"
_LABELLED = re.compile(rf"(?i)(({_NOUN} ?[:=]?|[nmve] ?[:=]) ?[0-9]+ ?|[0-9]+ {_NOUN} ?)+")
_COMMENTS = re.compile(r"(\s*[#%].*)*")
_UNDIRECTED = re.compile(r"(?im)^(% *sym\b|[#%] *undirected( graph\b| *$))")


def says_undirected(text: str) -> bool:
    """Whether the opening comments say so, as those of SNAP and KONECT do."""
    comments = _COMMENTS.match(text, 0, 5000)
    return bool(comments and _UNDIRECTED.search(comments[0]))


def without_counts(rows: list[Row], options: MapOptions, report: Report) -> list[Row]:
    """The rows of a table with no header, less those on top that count its places and edges."""
    rows = list(dropwhile(lambda row: _LABELLED.fullmatch(" ".join(row[1])), rows))
    if len(rows) < 2 or len(rows[0][1]) < 2 or not all(map(_COUNT.fullmatch, rows[0][1])):
        return rows
    (line, first), rest = rows[0], rows[1:]
    is_count, is_sure = _judge(first, [row for _, row in rest], options)
    if is_sure:
        return rest if is_count else rows
    if options.source is not None:
        return rows
    taken, other = "the numbers of places and edges", "an edge"
    taken, other = (taken, other) if is_count else (other, taken)
    fix = "put `# ` before it if it is no edge, or else add `from 1 to 2` after the map's path"
    report.warn(whole_line(line), f"this row is read as {taken}, but may be {other}", fix)
    return rest if is_count else rows


def _judge(first: list[str], rest: list[list[str]], options: MapOptions) -> tuple[bool, bool]:
    """Whether a first row of whole numbers is more likely no edge, and whether that is sure."""
    ends = options.source or "1", options.target or "2"
    columns = [int(end) - 1 for end in ends if _COUNT.fullmatch(end)]
    names = {name for row in rest for at in columns for name in row[at : at + 1]}
    ids = {int(name) for name in names if _COUNT.fullmatch(name)}
    least, rows = max(len(names), max(ids, default=0)), len(rest)
    numbers = list(map(int, first))
    places, edges = numbers[:2]
    if not ids and numbers == list(range(len(first))):
        return True, True  # pandas heads unnamed columns so
    if places == edges and rows in numbers[1:3] and (places >= least or len(rest[0]) == rows):
        return True, True  # a matrix's sizes; as an edge, this would be a self-loop
    is_odd = all(len(row) != len(first) for row in rest)
    # Some files give the edges first, and some count a pair of opposite edges as one.
    for size, count in ((places, edges), (edges, places)):
        if size >= least and rows in (count, 2 * count) and (is_odd or _is_new(count, ids)):
            return True, True
    if places >= least and edges == rows:
        return len(first) == 2, False
    # Rows may have been added or lost since they were counted.
    is_near = places - least in (0, 1) and edges > least + 1 and rows / 2 <= edges <= 2 * rows
    is_short = places >= least and all(len(row) > len(first) for row in rest)
    return (True, False) if is_near or is_short or not ids else (False, True)


def _is_new(count: int, ids: set[int]) -> bool:
    """Whether a number is neither one of the places nor the next in line."""
    return not ids or count > max(ids) + 1
