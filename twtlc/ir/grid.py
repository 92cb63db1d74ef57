"""Grid cells, whose names are their coordinates."""

import re

_CELL = re.compile(r"(0|-?[1-9][0-9]{0,14}),(0|-?[1-9][0-9]{0,14})")


def cell_of(place: str) -> tuple[int, int] | None:
    """The column and the row, if `place` is named like a cell."""
    match = _CELL.fullmatch(place)
    return (int(match[1]), int(match[2])) if match else None


def cells(columns: range, rows: range) -> list[str]:
    """The cells of a rectangle, row by row."""
    heads = [f"{x}," for x in columns]
    return [head + y for y in map(str, rows) for head in heads]
