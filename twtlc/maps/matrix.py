"""A distance matrix: a table with a row and a column for each place."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise, repeat
from typing import NamedTuple

from twtlc.maps.graph import Entry, Graph, number, refusal, whole_line
from twtlc.maps.options import MapOptions
from twtlc.maps.table_data import TITLE_ROWS, Numbers, Row, Sheet, is_number, without_margin
from twtlc.sources.report import Report, code
from twtlc.sources.text import canonical

_NO_EDGE = ("", "-", "–", "—", "x", "inf", "infinity", "∞", "na", "n/a", "#n/a", "nan", "none")
_ZERO = re.compile(r"0+([.,]0*)?(e[-+]?[0-9]+)?", re.IGNORECASE)
_BIG_M = re.compile(r"9{3,}(\.9+)?|10{5,}|2147483647|1e\+[0-9]+")
"""Large numbers that programs write for infinity."""
_BOTH_NAMES = "give each place a row and a column, with its name along the top and the side"


class _Matrix(NamedTuple):
    columns: list[str]
    rows: list[Row]
    """Each starts with its place's name."""


def may_head_matrix(sheet: Sheet) -> bool:
    """A matrix may have places called `start` and `end`, which look like an edge list's header."""
    return any(under[0] in row[1:] for (_, row), (_, under) in pairwise(sheet.head()))


def as_matrix(sheet: Sheet, rows: list[Row], has_header: bool, options: MapOptions) -> Graph | None:
    """The graph, if the rows are a matrix. Each entry is an edge from its row to its column."""
    report, tables = sheet.report, list(_under_titles(rows, has_header))
    for table in tables:
        if found := _named_twice(table, report):
            return _graph(found, sheet, options)
    for table in tables:
        _refuse_unequal_names(table, has_header or options.cost is not None, report)
        # Two rows of three cells are more often the end of an edge list.
        least = 2 if len(table) == len(rows) else 3
        if not has_header and (found := _named_once(table, least) or _unnamed(table, report)):
            return _graph(found, sheet, options)
    if tables and not has_header and options.cost is None:
        widest = max(len(row) for _, row in rows)
        _refuse_misshapen(next((t for t in tables if len(t[0][1]) == widest), tables[-1]), report)
    return None


def _under_titles(rows: list[Row], has_header: bool) -> Iterator[list[Row]]:
    """The rows that may be the matrix: all, and then less each row on top that may be a title."""
    widest = max((len(row) for _, row in rows), default=0)
    if len(rows) > 2 * (widest + TITLE_ROWS):
        return
    on_top = {cell.casefold() for _, row in rows[:TITLE_ROWS] for cell in row[1:]}
    on_top |= {row[0].casefold() for _, row in rows[:1]}
    # A lone cell at the bottom is a note, unless it names a row that has no entries.
    while rows and len(last := rows[-1][1]) == 1 and last[0].casefold() not in on_top:
        rows = rows[:-1]
    for first, (_, row) in enumerate(rows[:-1][:TITLE_ROWS]):
        yield without_margin(rows[first:])
        # In what may be an edge list, a full row is its header or an edge.
        is_listed = (has_header or widest <= 3) and len(row) == widest
        if is_listed or is_number(row[0]) or (len(row) > 2 and _are_entries(row[1:])):
            return


def _are_entries(cells: list[str]) -> bool:
    return all(is_number(cell) or cell.lower() in _NO_EDGE for cell in cells)


def _has_empty_diagonal(entries: list[list[str]]) -> bool:
    diagonal = ("".join(row[i : i + 1]) for i, row in enumerate(entries))
    return all(_ZERO.fullmatch(cell) or cell.lower() in _NO_EDGE for cell in diagonal)


def _name(cell: str) -> str:
    """pandas may write the same place as `2` on top and as `2.0` at the side."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else canonical(cell)


def _headings(rows: list[Row]) -> tuple[list[str], list[str]]:
    """The names along the top, less the corner, and down the side. None on top if it is data."""
    top, side = list(map(_name, rows[0][1])), [_name(row[0]) for _, row in rows[1:]]
    # Headings are often set in capitals.
    folded = {name.casefold(): name for name in side} | {name: name for name in side}
    top = [folded.get(name) or folded.get(name.casefold(), name) for name in top]
    if top[0] and len(top) == len(side) and any(len(row) > len(top) for _, row in rows):
        return top, side  # R writes no cell for the corner
    return [] if top[0] and (is_number(top[0]) or top[0] in side) else top[1:], side


def _named_twice(rows: list[Row], report: Report) -> _Matrix | None:
    """A matrix with the same names along the top and down the side."""
    top, side = _headings(rows)
    if len(side) < 2 or len(top) != len(side) or set(top) != set(side):
        return None
    if len(set(top)) < len(top):
        raise refusal(report, rows[0][0], "two columns of the matrix have one name", "rename one")
    return _Matrix(top, [(line, [_name(row[0]), *row[1:]]) for line, row in rows[1:]])


def _refuse_unequal_names(rows: list[Row], may_be_list: bool, report: Report) -> None:
    """Refuse a table that is plainly a matrix, but whose top and side name different places."""
    (line, first), (top, side) = rows[0], _headings(rows)
    entries = [row[1:] for _, row in rows[1:]]
    if len(top) < 2 or not all(_are_entries(row[: max(len(top) - 1, 2)]) for row in entries[:2]):
        return
    # A first row with numbers in it may be an edge, or a row of entries with no names above it.
    is_data = may_be_list or len(top) == 2 or _are_entries(first)
    has_numbers = any(map(is_number, top))
    if first[0] and is_data and (has_numbers or not _has_empty_diagonal(entries)):
        return
    if has_numbers and (_is_square([first[1:], *entries]) or _is_square([r for _, r in rows])):
        return
    shares_names = 2 * len(set(top) & set(side)) >= len(top)
    if shares_names and not has_numbers and first[1:] in entries:
        fix = 'save each as a file, and write `map "costs.csv" times "times.csv"`'
        again = rows[entries.index(first[1:]) + 1][0]
        raise refusal(report, again, "a second matrix starts here", fix)
    is_square = len(top) == len(side) > 2 and not is_data and _has_empty_diagonal(entries)
    is_heading = (is_square or not first[0]) and len(top) >= max(map(len, entries))
    # The last column may be one of remarks, which is then named as having no row.
    if not ((shares_names or is_heading) and all(_are_entries(row[:-1]) for row in entries)):
        return
    no_row, no_column = [n for n in top if n not in side], [n for n in side if n not in top]
    lacks = [f"no row for {code(name)}" for name in no_row[:1]]
    lacks += [f"no column for {code(name)}" for name in no_column[:1]]
    fix = "if they are one place, spell them the same" if len(lacks) == 2 else _BOTH_NAMES
    what = " and ".join(lacks) or "two rows or two columns for one place"
    fix += "; for an edge list, name the columns with `from` and `to`"
    raise refusal(report, line, f"as a matrix, this table has {what}", fix)


def _named_once(rows: list[Row], least: int) -> _Matrix | None:
    """A square of at least `least` places, with names only down the side or only along the top."""
    cells = [row for _, row in rows]
    for names, entries in (
        ([row[0] for row in cells], [row[1:] for row in cells]),
        (cells[0], cells[1:]),
    ):
        names = list(map(_name, names))
        is_large = len(names) >= (3 if any(map(is_number, names)) else least)
        is_named = is_large and len(set(filter(None, names))) == len(names) == len(entries)
        # One bad entry is no reason to doubt it, and gets an error of its own later.
        if is_named and _is_square(
            entries, bad=int(not any(map(is_number, names)) and len(names) > 2)
        ):
            return _labelled(names, entries, rows)
    return None


def _unnamed(rows: list[Row], report: Report) -> _Matrix | None:
    """A square of three or more places with no names."""
    names, entries = list(map(str, range(len(rows)))), [row for _, row in rows]
    if len(rows) < 3 or not _is_square(entries):
        return None
    message = "this is read as a matrix, whose places have no names and are numbered from 0"
    fix = "put names along the top and the side; for an edge list, add `from 1 to 2`"
    report.warn(whole_line(rows[0][0]), message, fix)
    return _labelled(names, entries, rows)


def _is_square(entries: list[list[str]], bad: int = 0) -> bool:
    """Without names on both edges, only an empty diagonal tells a matrix from an edge list."""
    if len(entries) != max(map(len, entries)) or not _has_empty_diagonal(entries):
        return False
    return sum(not _are_entries([cell]) for row in entries for cell in row) <= bad


def _labelled(names: list[str], entries: list[list[str]], rows: list[Row]) -> _Matrix:
    named = zip(names, entries, rows[-len(names) :], strict=True)
    return _Matrix(names, [(line, [name, *row]) for name, row, (line, _) in named])


def _refuse_misshapen(rows: list[Row], report: Report) -> None:
    """Refuse rows of a name and several numbers: as an edge list, a distance would be a place."""
    names, entries = [row[0] for _, row in rows], [row[1:] for _, row in rows]
    width = max(map(len, entries))
    bad = [cell for row in entries for cell in row if not _are_entries([cell])]
    # An edge list has a name, which is no entry, in nearly every row.
    if width > 2 and not any(map(is_number, names)) and 2 * len(bad) < len(rows):
        shape = f"has {len(rows)} rows of {width} entries"
        if width == len(rows):
            shape = "repeats a name" if len(set(names)) < width else "has no 0s on its diagonal"
        shape = f"has {code(bad[0])}, which is no number" if bad else shape
        fix = f"{_BOTH_NAMES}; start an edge list with the header `from,to,cost,time`"
        raise refusal(report, rows[0][0], f"this looks like a matrix, but {shape}", fix)


def _graph(matrix: _Matrix, sheet: Sheet, options: MapOptions) -> Graph:
    names, report, size = matrix.columns, sheet.report, len(matrix.columns)
    numbers = Numbers((cell for _, row in matrix.rows for cell in row[1:]), sheet)
    no_edge, missing = {*_NO_EDGE, (options.missing or "").lower()}, number(options.missing)
    edges = []
    for line, (source, *cells) in matrix.rows:
        if len(cells) > size:
            raise refusal(report, line, f"this row has more entries than the {size} places")
        for target, cell in zip(names, chain(cells, repeat("")), strict=False):
            if source != target and cell.lower() not in no_edge:
                distance = numbers.plain(cell, line)
                if number(distance) != missing:
                    edges.append(Entry((source, target), {"distance": distance}, line))
    graph = Graph([Entry((name,), None) for name in names], edges)
    graph.roles = {"cost": ("distance",), "time": ()}
    order = {name: index for index, name in enumerate(names)}
    is_triangle = len({order[edge.ends[0]] < order[edge.ends[1]] for edge in edges}) == 1
    is_full = len(edges) * (1 + is_triangle) == size * (size - 1)
    # Half of a table of distances, as in a road atlas, stands for both halves.
    graph.directed = not (is_triangle and is_full and size > 2)
    if is_triangle and not is_full and options.direction is None:
        message = "only one half of the matrix has entries, and each is read as one way"
        report.warn(None, message, "if they run both ways, add `direction both` after the path")
    if is_full and options.missing is None:
        graph.edges = _without_placeholders(edges, options, report)
    return graph


def _without_placeholders(edges: list[Entry], options: MapOptions, report: Report) -> list[Entry]:
    """Where no entry is empty, a number may stand for no edge: 0, as in an adjacency matrix."""
    values = [number(edge.attributes["distance"]) for edge in edges]
    kept = [edge for edge, value in zip(edges, values, strict=True) if value != 0]
    if options.role == "time":  # the other file says which edges there are
        return edges if options.step else kept

    def warn(value: float, message: str, other: str) -> None:
        fix = f"add `missing none` after the map's path if it is a distance, or else `{other}`"
        report.warn(whole_line(edges[values.index(value)].line), message, fix)

    *others, largest = sorted(set(values))
    if 0 in values and not set(values) <= {0, 1}:
        warn(0, "a 0 off the diagonal is read as no edge", "missing 0")
    if others and largest > 10 * others[-1] and _BIG_M.fullmatch(text := f"{largest:.15g}"):
        warn(largest, f"{text} is read as a distance, but may mean no edge", f"missing {text}")
    if (least := min(values)) < 0:
        fix = f"if it means no edge, add `missing {least:g}` after the map's path"
        raise refusal(report, edges[values.index(least)].line, "a distance is negative", fix)
    return kept
