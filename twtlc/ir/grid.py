"""Grid cells, whose names are their coordinates."""

import re
from collections.abc import Container

from twtlc.ir.world import Edge

_CELL = re.compile(r"(0|-?[1-9][0-9]{0,14}),(0|-?[1-9][0-9]{0,14})")


def cell_of(place: str) -> tuple[int, int] | None:
    """The column and the row, if `place` is named like a cell."""
    match = _CELL.fullmatch(place)
    return (int(match[1]), int(match[2])) if match else None


def cells(columns: range, rows: range) -> list[str]:
    """The cells of a rectangle, row by row."""
    return [f"{x},{y}" for y in rows for x in columns]


def grid_edges(size: tuple[int, int], present: Container[str]) -> list[Edge]:
    """The edges both ways between neighbouring cells that are present."""
    width, height = size
    names = [name if name in present else "" for name in cells(range(width), range(height))]
    edges = []
    for index, here in enumerate(names):
        if here:
            east = names[index + 1] if (index + 1) % width else ""
            south = names[index + width] if index + width < len(names) else ""
            for there in (east, south):
                if there:
                    edges += [Edge(here, there), Edge(there, here)]
    return edges
