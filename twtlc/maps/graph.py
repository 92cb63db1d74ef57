"""A graph with attributes, as most formats hold it, and the one set of rules that reads it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite, nan
from numbers import Number
from typing import Any, NamedTuple

from twtlc import limits
from twtlc.errors import InputError
from twtlc.ir.base import LARGEST_COST, Span
from twtlc.ir.text import plural, shorten
from twtlc.ir.world import Edge
from twtlc.maps.site import Site
from twtlc.sources.report import Report, code, suggest
from twtlc.sources.text import canonical

_DEFAULTS = {"cost": ("weight", "edge_weight"), "time": ("duration",)}
_POSITIONS = ("position", "location", "pos", "xy")


class Entry(NamedTuple):
    """A node, which has one end, or an edge, which has two. `line` is 0 if unknown."""

    ends: tuple[Any, ...]
    attributes: Any
    line: int = 0


@dataclass
class Graph:
    """What a file says, with no meaning given to it yet."""

    nodes: list[Entry] = field(default_factory=list)
    edges: list[Entry] = field(default_factory=list)
    directed: bool = True
    multi: bool = True
    init: Any = None
    waits_on_loops: bool = False
    """Whether the format's own tools let a robot wait only where there is a self-loop."""


def whole_line(line: int) -> Span | None:
    """The span of a line of a map; None if the line is unknown."""
    return Span(line, 1, line + 1, 1) if line else None


def refusal(report: Report, line: int, message: str, fix: str = "") -> InputError:
    """An error at a line of a map, after which there is no reading on."""
    return InputError(report.at(whole_line(line), message, fix))


def to_site(graph: Graph, chosen: Mapping[str, str], report: Report) -> Site:
    """Read a graph. `chosen` may name the edge attributes that give `cost` and `time`."""
    reader = _Reader(report)
    for node in graph.nodes:
        reader.node(node)
    edges = reader.merged(graph)
    keys = {role: reader.keys(role, chosen.get(role), edges) for role in _DEFAULTS}
    for entry in edges:
        reader.edge(entry, keys, graph.directed)
    site = reader.site
    if not site.places:
        report.error(None, "the map has no places")
    reader.starts(graph.init)
    report.finish()
    reader.note_loops(graph.waits_on_loops)
    if len(set(site.positions.values())) < len(site.positions):
        site.positions.clear()  # the floors of a 3D map would hide each other in a picture
    return site


def _number(value: Any) -> float:
    """A number, or text that spells one; NaN for anything else."""
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool):
            return float(value) + 0.0
    return nan


def _shown(value: Any) -> str:
    return f"`{shorten(str(value), 30)}`" if isinstance(value, str | Number) else "no number"


def _members(value: Any) -> list[Any]:
    """The members of a collection. Sets are sorted, so that each run gives the same mission."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return []
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


class _Reader:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.site = Site()
        self.loops: dict[str, float] = {}
        """The cost of each place's self-loop."""

    def error(self, line: int, message: str, fix: str = "") -> None:
        self.report.error(whole_line(line), message, fix)

    def name(self, value: Any, line: int) -> str:
        """The name of a place or a label. A pair of whole numbers is named like a cell."""
        items = value if isinstance(value, tuple | list) else [value]
        if not items or not all(isinstance(item, str | Number) for item in items):
            message = "a name must be text, a number or a tuple of those"
            raise refusal(self.report, line, message)
        try:
            return canonical(",".join(map(str, items)).encode().decode())
        except ValueError:
            raise refusal(self.report, line, "a name is not valid text") from None

    def place(self, value: Any, line: int) -> str:
        if isinstance(value, str) and value in self.site.places:
            return value
        place = self.name(value, line)
        self.site.places[place] = None
        if (count := len(self.site.places)) > limits.current().places:
            self.report.require("places", count, f"the map has at least {count:,} places", None)
        return place

    def attributes(self, entry: Entry) -> Mapping[Any, Any]:
        if entry.attributes is None or isinstance(entry.attributes, Mapping):
            return entry.attributes or {}
        self.error(entry.line, "attributes must be names with values", "write `{weight: 2}`")
        return {}

    def node(self, entry: Entry) -> None:
        place, attributes = self.place(entry.ends[0], entry.line), self.attributes(entry)
        for label in _members(attributes.get("prop")):
            self.site.labels.setdefault(self.name(label, entry.line), {})[place] = None
        given = (attributes[key] for key in _POSITIONS if key in attributes)
        position = _members(next(given, [attributes.get("x"), attributes.get("y")]))
        if len(position) >= 2 and all(map(isfinite, xy := tuple(map(_number, position[:2])))):
            self.site.positions[place] = xy[0], xy[1]

    def merged(self, graph: Graph) -> list[Entry]:
        """The edges with their ends named. Outside a multigraph, a repeat updates the edge."""
        found: dict[Any, Entry] = {}
        for index, entry in enumerate(graph.edges):
            limits.tick()
            ends = tuple(self.place(end, entry.line) for end in entry.ends)
            attributes = self.attributes(entry)
            key = index if graph.multi else ends if graph.directed else frozenset(ends)
            if earlier := found.get(key):
                ends, attributes = earlier.ends, {**earlier.attributes, **attributes}
                if attributes != earlier.attributes:
                    message = f"{_edge(ends)} is listed again, and these values replace the first"
                    fix = "remove one, or mark the map as a multigraph to keep both"
                    self.report.warn(whole_line(entry.line), message, fix)
            found[key] = Entry(ends, attributes, entry.line)
        return list(found.values())

    def keys(self, role: str, chosen: str | None, edges: list[Entry]) -> tuple[str, ...]:
        """The attributes that give the cost or the time, the first that an edge has."""
        present = dict.fromkeys(k for e in edges for k in e.attributes if isinstance(k, str))
        if chosen is None:
            alike = [key for key in present if key.lower() in (role, *_DEFAULTS[role])]
            if alike and present.keys().isdisjoint(_DEFAULTS[role]):
                message = f"the edges' `{alike[0]}` attribute is not read, so each {role} is 1"
                self.report.warn(None, message, f"add `{role} {alike[0]}` after the map's path")
            return _DEFAULTS[role]
        lacking = [e for e in edges if e.attributes.get(chosen) is None and len(set(e.ends)) > 1]
        if edges and chosen not in present:
            self.error(0, f"no edge has the attribute {code(chosen)}", suggest(chosen, present))
        elif lacking:
            message = f"{code(chosen)} is missing on {plural(len(lacking), 'edge')}"
            self.report.warn(whole_line(lacking[0].line), f"{message}, whose {role} is then 1")
        return (chosen,)

    def edge(self, entry: Entry, keys: dict[str, tuple[str, ...]], directed: bool) -> None:
        (source, target), attributes, line = entry
        given = {
            role: next((attributes[k] for k in names if attributes.get(k) is not None), None)
            for role, names in keys.items()
        }
        if source == target:
            self.loops[source] = _number(given["cost"])
            return
        cost, time = (1.0 if given[role] is None else _number(given[role]) for role in _DEFAULTS)
        if not 0 <= cost <= LARGEST_COST:
            message = f"the cost of {_edge(entry.ends)} must be a number from 0 to 10^15"
            self.error(line, f"{message}, but is {_shown(given['cost'])}")
        elif not (1 <= time <= LARGEST_COST and time.is_integer()):
            message = f"the time of {_edge(entry.ends)} must be a whole number of steps, at least 1"
            fix = "times are never rounded: scale them to whole steps, or name another attribute"
            self.error(line, f"{message}, but is {_shown(given['time'])}", fix)
        else:
            self.site.edges.append(Edge(source, target, cost, int(time)))
            if not directed:
                self.site.edges.append(Edge(target, source, cost, int(time)))

    def starts(self, init: Any) -> None:
        is_cell = isinstance(init, tuple) and ",".join(map(str, init)) in self.site.places
        for value in [init] if is_cell else _members(init):
            start = self.name(value, 0)
            if start not in self.site.places:
                message = f"`init` names the unknown place {code(start)}"
                self.error(0, message, suggest(start, self.site.places))
            self.site.starts.append(start)

    def note_loops(self, expected: bool) -> None:
        priced = sum(cost > 0 for cost in self.loops.values())
        missing = len(self.site.places) - len(self.loops) if expected or self.loops else 0
        facts = [f"a cost on {plural(priced, 'self-loop')}"] * bool(priced)
        facts += [f"no self-loop at {plural(missing, 'place')}"] * bool(missing)
        if facts:
            message = f"the map has {' and '.join(facts)}, but a robot may wait anywhere for free"
            self.report.warn(None, message)


def _edge(ends: tuple[str, ...]) -> str:
    return f"the edge from {code(ends[0])} to {code(ends[1])}"
