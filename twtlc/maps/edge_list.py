"""A CSV edge list with a header, as spreadsheets save it."""

import csv
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import StringIO
from itertools import chain, islice, repeat
from unicodedata import normalize

from twtlc.errors import InputError
from twtlc.ir.text import quote
from twtlc.maps.graph import Entry, Graph, refusal, to_site, whole_line
from twtlc.maps.site import Site
from twtlc.sources.report import Report, code, suggest
from twtlc.sources.text import canonical

_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("origin", "destination"),
    ("start", "end"),
    ("u", "v"),
]
_COLUMNS = {"cost": ("weight", "edge_weight", "cost"), "time": ("duration", "time")}
_DIRECTED = {
    "": True,
    "true": True,
    "yes": True,
    "1": True,
    "false": False,
    "no": False,
    "0": False,
}
_PLAIN = str.maketrans("“”„", '"""', "\u200b\ufeff")
_DESCRIPTIVE = ("", "directed", "type", "id", "label", "name", "note", "notes", "comment")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_TITLE_ROWS = 20


def read(report: Report, chosen: Mapping[str, str]) -> Site:
    """A directed multigraph with an edge for each row under the header."""
    delimiter, first, header, ends = _header(report)
    found = {role: _column(role, chosen, header, first, report) for role in _COLUMNS}
    columns = {role: name for role, name in found.items() if name}
    _note_unread(header, columns, first, report)
    records = []
    for line, row in _rows(report, delimiter):
        if line > first and _holds_data(row, header):
            if any(row[len(header) :]):
                fix = "put quotes around a cell that holds the separator, such as a decimal comma"
                report.error(whole_line(line), "this row has more cells than the header", fix)
            records.append((line, dict(zip(header, chain(row, repeat("")), strict=False))))
    decimal = _decimal_mark([r[name] for _, r in records for name in columns.values()], delimiter)
    graph = Graph()
    for line, record in records:
        with report.collecting():
            if empty := [end for end in ends if not record[end]]:
                fix = "name both ends of the edge, or remove the row"
                raise refusal(report, line, f"this row has nothing under `{empty[0]}`", fix)
            source, target = (record[end] for end in ends)
            values = {n: _number(record[n], decimal, line, report) for n in columns.values()}
            graph.edges.append(Entry((source, target), values, line))
            if _both_ways(record, line, report):
                graph.edges.append(Entry((target, source), values, line))
    report.finish()
    _note_slips(graph.edges, report)
    return to_site(graph, columns, report)


def _rows(report: Report, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line that it starts on."""
    # The last line is one that only an unclosed quote can swallow.
    text = StringIO(report.source.translate(_PLAIN) + "\n\0")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for row in reader:
            if row == ["\0"]:
                return
            if row and row[-1].endswith("\0"):
                break
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    raise refusal(report, line, "a quote in this row is never closed", "close it")


def _header(report: Report) -> tuple[str, int, list[str], tuple[str, str]]:
    """The separator, the header's line and columns, and the columns of an edge's ends."""
    for delimiter in ",;\t|":
        with suppress(InputError):
            for line, row in islice(_rows(report, delimiter), _TITLE_ROWS):
                header = [_heading(cell) for cell in row]
                for ends in _ENDS:
                    if set(ends) <= set(header):
                        return delimiter, line, header, ends
    message = "this is no known kind of map: as CSV, it has no columns `from` and `to`"
    raise refusal(report, 0, message, "start an edge list with the header `from,to,cost,time`")


def _heading(cell: str) -> str:
    """A column's name with no case, and with no unit in brackets after it."""
    name = re.split(r"[(\[]", canonical(cell).casefold())[0]
    return "_".join(name.replace("-", " ").split())


def _column(
    role: str, chosen: Mapping[str, str], header: list[str], line: int, report: Report
) -> str:
    """The column that gives the cost or the time; empty if there is none."""
    names = [_heading(chosen[role])] if role in chosen else _COLUMNS[role]
    found = [name for name in header if name in names]
    if role in chosen and not found:
        message = f"there is no column {code(chosen[role])}"
        raise refusal(report, line, message, suggest(names[0], header))
    if len(found) > 1:
        message = f"the columns {code(found[0])} and {code(found[1])} could each give the {role}"
        fix = f"keep one, or choose with `{role} NAME` after the map's path"
        raise refusal(report, line, message, fix)
    return "".join(found)


def _holds_data(row: list[str], header: list[str]) -> bool:
    """False for an empty row, a comment, and the header where a printout repeats it."""
    filled = [cell for cell in row if cell]
    is_comment = bool(filled) and (
        row[0].startswith("# ") or (len(filled) == 1 and row[0][:1] == "#")
    )
    return bool(filled) and not is_comment and list(map(_heading, row)) != header


def _decimal_mark(numbers: list[str], delimiter: str) -> str:
    """The decimal mark that the file shows; empty if `1,234` or `1.234` could be thousands."""
    clear = [number for number in numbers if not _GROUPED.fullmatch(number)]
    marks = {m[1] for n in clear if (m := re.search(r"([.,])[^.,]*$", n)) and n.count(m[1]) == 1}
    if len(marks) == 1:
        return marks.pop()
    unmixed = delimiter != ";" and not any("," in number for number in numbers)
    return "." if unmixed else ""


def _number(cell: str, decimal: str, line: int, report: Report) -> str | None:
    """A cell's number with a decimal point and no marks between thousands; None if it is empty."""
    if not decimal and _GROUPED.fullmatch(cell):
        message = f"`{cell}` may have a decimal mark or a mark between thousands"
        fix = f"write `{cell[:-4]}{cell[-3:]}` or `{cell[:-4]}.{cell[-3:]}0`"
        raise refusal(report, line, message, fix)
    group = {".": ",", ",": "."}.get(decimal, "")
    if re.fullmatch(rf"[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+([.,][0-9]+)?", cell):
        cell = re.sub(f"[{group} '’](?=[0-9]{{3}})", "", cell)
    return cell.replace(",", ".") if cell.count(",") == 1 and "." not in cell else cell or None


def _both_ways(cells: dict[str, str], line: int, report: Report) -> bool:
    """What the `directed` column says, or Gephi's `type`."""
    directed = cells.get("directed", "").casefold()
    if directed not in _DIRECTED:
        raise refusal(report, line, "`directed` must be `true` or `false`")
    return not _DIRECTED[directed] or cells.get("type", "").casefold() == "undirected"


def _note_unread(header: list[str], columns: dict[str, str], line: int, report: Report) -> None:
    """Warn if the cost or the time is 1 while a column that might give it is passed over."""
    known = set(_DESCRIPTIVE).union(columns.values(), *_ENDS)
    unread = [name for name in header if name not in known]
    if unread and (roles := [role for role in _COLUMNS if role not in columns]):
        message = f"column {code(unread[0])} is not read, and each {' and '.join(roles)} is 1"
        fix = f"to use it, add `{roles[0]} {quote(unread[0])}` after the map's path"
        report.warn(whole_line(line), message, fix)


def _note_slips(edges: list[Entry], report: Report) -> None:
    """Warn about names that differ only as one name does when it is typed twice."""
    first: dict[str, str] = {}
    for name, line in {canonical(end): edge.line for edge in edges for end in edge.ends}.items():
        other = first.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            message = f"{code(other)} and {code(name)} are two places"
            report.warn(whole_line(line), message, "if they are one, spell them the same")
