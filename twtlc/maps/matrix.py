"""A distance matrix: a table with a row and a column for each place."""

import re
from itertools import chain, pairwise, repeat

from twtlc.maps.graph import Entry, Graph, number, refusal, whole_line
from twtlc.maps.table_data import Numbers, Row, Sheet, is_number
from twtlc.sources.report import Report, code
from twtlc.sources.text import canonical

_NO_EDGE = ("", "-", "–", "—", "x", "inf", "infinity", "∞", "na", "n/a", "#n/a", "nan", "none")
_ZERO = re.compile(r"0+([.,]0*)?(e[-+]0+)?", re.IGNORECASE)


def may_head_matrix(sheet: Sheet) -> bool:
    """A matrix may have places called `start` and `end`, which look like an edge list's header."""
    return any(under[0] in row[1:] for (_, row), (_, under) in pairwise(sheet.head()))


def as_matrix(sheet: Sheet, rows: list[Row], has_header: bool) -> Graph | None:
    """The graph, if the rows are a matrix. Each entry is an edge from its row to its column."""
    found = _named(rows, has_header, sheet.report) if len(rows) > 2 else None
    if not (found or has_header):
        found = _unnamed(rows, sheet.report)
    return _graph(*found, sheet) if found else None


def _named(rows: list[Row], has_header: bool, report: Report) -> tuple[list[str], list[Row]] | None:
    """A matrix with names along the top and down the side."""
    (line, top), body = rows[0], rows[1:]
    side = [_name(row[0]) for _, row in body]
    # Headings are often set in capitals.
    folded = {name.casefold(): name for name in side}
    top = [each if each in side else folded.get(each.casefold(), each) for each in map(_name, top)]
    # R writes no cell for the corner.
    for skipped in (1, 0):
        names = top[skipped:]
        has_entries = skipped or any(len(row) > len(top) for _, row in body)
        is_edge = skipped and top[0] and (is_number(top[0]) or top[0] in side)
        if len(names) == len(side) and set(names) == set(side) and has_entries and not is_edge:
            if len(set(names)) < len(names):
                raise refusal(report, line, "two columns of the matrix have one name", "rename one")
            return names, [(n, [name, *row[1:]]) for name, (n, row) in zip(side, body, strict=True)]
    if not top[0] and not has_header and all(map(is_number, body[0][1][1:2])):
        names = top[1:]
        if odd := sorted(set(names) ^ set(side)):
            lacks = "row" if odd[0] in names else "column"
            message = f"as a matrix, this table has no {lacks} for {code(odd[0])}"
            fix = "give each place both; for an edge list, name the columns with `from` and `to`"
            raise refusal(report, line, message, fix)
    return None


def _unnamed(rows: list[Row], report: Report) -> tuple[list[str], list[Row]] | None:
    """A square with nothing but zeros on its diagonal, under a row of names or under none."""
    size = max((len(row) for _, row in rows), default=0)
    if size < 3 or len(rows) not in (size, size + 1):
        return None
    body = rows[-size:]
    diagonal = ("".join(row[i : i + 1]) for i, (_, row) in enumerate(body))
    if not all(_ZERO.fullmatch(cell) or cell.lower() in _NO_EDGE for cell in diagonal):
        return None
    if not all(is_number(cell) or cell.lower() in _NO_EDGE for _, row in body for cell in row):
        return None
    names = list(map(_name, rows[0][1])) if len(rows) > size else list(map(str, range(size)))
    if len(set(filter(None, names))) < size:
        return None
    if len(rows) == size:
        message = "this is read as a matrix, whose places have no names and are numbered from 0"
        fix = "put names along the top and the side; for an edge list, add `from 1 to 2`"
        report.warn(whole_line(rows[0][0]), message, fix)
    return names, [(n, [name, *row]) for name, (n, row) in zip(names, body, strict=True)]


def _name(cell: str) -> str:
    """pandas may write the same place as `2` on top and as `2.0` at the side."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else canonical(cell)


def _graph(names: list[str], rows: list[Row], sheet: Sheet) -> Graph:
    report, size = sheet.report, len(names)
    numbers = Numbers((cell for _, row in rows for cell in row[1:]), sheet)
    edges = []
    for line, (source, *cells) in rows:
        if len(cells) > size:
            raise refusal(report, line, f"this row has more entries than the {size} places")
        for target, cell in zip(names, chain(cells, repeat("")), strict=False):
            if source != target and cell.lower() not in _NO_EDGE:
                edges.append(Entry((source, target), {"distance": numbers.plain(cell, line)}, line))
    graph = Graph([Entry((name,), None) for name in names], edges)
    graph.roles = {"cost": ("distance",), "time": ()}
    order = {name: index for index, name in enumerate(names)}
    is_triangle = len({order[edge.ends[0]] < order[edge.ends[1]] for edge in edges}) == 1
    is_full = len(edges) * (1 + is_triangle) == size * (size - 1)
    # Half of a table of distances, as in a road atlas, stands for both halves.
    graph.directed = not (is_triangle and is_full and size > 2)
    if is_triangle and not is_full:
        message = "only one half of the matrix has entries, and each is read as one way"
        report.warn(None, message, "if they run both ways, fill in the other half")
    values = [number(edge.attributes["distance"]) for edge in edges]
    # Where nothing else marks a missing edge, 0 does, as in an adjacency matrix.
    if is_full and 0 in values:
        graph.edges = [edge for edge, value in zip(edges, values, strict=True) if value != 0]
        if not set(values) <= {0, 1}:
            message = "a 0 off the diagonal is read as no edge"
            fix = "leave such entries empty; for an edge that costs nothing, add it with `edge`"
            report.warn(whole_line(edges[values.index(0)].line), message, fix)
    return graph
