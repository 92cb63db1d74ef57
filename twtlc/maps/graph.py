"""A graph with attributes, as most formats hold it, before any meaning is given to it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import nan
from numbers import Number
from typing import Any, NamedTuple

from twtlc.errors import InputError
from twtlc.ir.base import Span
from twtlc.ir.text import shorten
from twtlc.sources.report import Report, code

ROLES = {"cost": ("weight", "edge_weight"), "time": ("duration",)}
"""The attributes that give an edge's cost and time, unless the format or the mission has others."""


class Entry(NamedTuple):
    """A node, which has one end, or an edge, which has two. `line` is 0 if unknown."""

    ends: tuple[Any, ...]
    attributes: Any
    line: int = 0
    directed: bool | None = None
    """What the format's own syntax says of this edge; None leaves it to the graph."""


class Located(dict[str, Any]):
    """Attributes that know their lines."""

    __slots__ = ("lines",)
    lines: dict[str, int]


class Quoted(str):
    """A name that its file marks as text, although it may look like a number."""


@dataclass
class Graph:
    """The nodes and edges as a file gives them, and the conventions of its format."""

    nodes: list[Entry] = field(default_factory=list)
    edges: list[Entry] = field(default_factory=list)
    directed: bool = True
    multi: bool = True
    init: Any = None
    init_line: int = 0
    crs: Any = None
    """The coordinate system, if the file names one."""
    drawn: dict[str, str] = field(default_factory=dict)
    """The text that an editor shows on each node, by the node's id."""
    layout: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    """Where an editor shows each node, by its id. Coordinates that nodes state outrank it."""
    layout_down: bool = False
    """Whether the layout's y grows downwards, as on a screen."""
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=lambda: ROLES)
    is_lomap: bool = False
    """lomap's tools wait only on self-loops, and take `weight` as the travel time."""
    is_table: bool = False
    """Whether attributes are columns, which people head as they like."""
    has_directions: bool = True
    """Whether an edge's attributes can make it two-way, or turn it round."""
    keeps_order: bool = True
    """Whether an undirected edge has its ends in the order in which they were given."""


def whole_line(line: int) -> Span | None:
    """The span of a line of a map; None if the line is unknown."""
    return Span(line, 1, line + 1, 1) if line else None


def refusal(report: Report, line: int, message: str, fix: str = "") -> InputError:
    """A fatal error at a line of a map, for the caller to raise."""
    return InputError(report.at(whole_line(line), message, fix))


def key_line(report: Report, key: str, start: int = 1) -> int:
    """The first line from `start` on where a key of JSON or YAML stands; else `start`."""
    rest = report.source.split("\n", start - 1)[-1]
    found = re.search(rf"""(?<![\w-]){re.escape(key)}["']?\s*:""", rest)
    return start + rest.count("\n", 0, found.start()) if found else start


def value_span(report: Report, entry: Entry, key: str) -> Span | None:
    """The line of one attribute of an entry, which may spread over several."""
    if isinstance(entry.attributes, Located):
        return whole_line(entry.attributes.lines.get(key, entry.line))
    return whole_line(entry.line and key_line(report, key, entry.line))


def number(value: Any) -> float:
    """A number, or text that spells one; NaN for anything else."""
    try:
        return nan if isinstance(value, bool) else float(value) + 0.0
    except (TypeError, ValueError, OverflowError):
        return nan


def members(value: Any) -> list[Any]:
    """The members of a collection. Sets are sorted, so that each run gives the same mission."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return []
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


def words(key: str) -> list[str]:
    """The words of an attribute's name, whether it is `travelTime` or `Travel time (s)`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key).casefold())


def shown(value: Any) -> str:
    """A value as a message shows it."""
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a huge number"
    return f"`{shorten(str(value), 30)}`" if isinstance(value, str | Number) else "no single value"


def the_edge(entry: Entry) -> str:
    """An edge as a message names it."""
    return f"the edge from {code(entry.ends[0])} to {code(entry.ends[1])}"
