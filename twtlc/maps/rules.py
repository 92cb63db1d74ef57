"""The one set of rules that reads a graph, whichever format held it."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from math import isfinite, nan
from typing import Any

from twtlc import limits
from twtlc.ir.text import plural
from twtlc.ir.world import Edge
from twtlc.maps.direction import BACKWARD, BOTH, TRUTH, ways
from twtlc.maps.graph import Entry, Graph, members, number, shown, the_edge, whole_line, words
from twtlc.maps.measures import Measures
from twtlc.maps.names import Names, spelt
from twtlc.maps.options import MapOptions
from twtlc.maps.site import Site, SuspectEdge
from twtlc.sources.report import Report, code, suggest

_POSITIONS = ("position", "location", "pos", "xy")
_AXES = (("x", "y"), ("X", "Y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))
_PLACING = {*_POSITIONS, *(x for x, _ in _AXES)}
_DEGREES = re.compile(r"(?i)epsg:+4326\b|longlat|crs84|^wgs ?84$")
_SPEED = re.compile("(abs|max|free)?speed(limit|kph|kmh|mph|mps|ms)?|maxvelocity")
_CLOSING = {
    **dict.fromkeys(["closed", "blocked", "locked", "disabled", "forbidden", "impassable"], True),
    **dict.fromkeys(["open", "enabled", "active", "passable", "traversable", "allowed"], False),
}
"""The truth value with which each attribute says that an edge cannot be taken."""
_MOST_CLOSURES = 200


def to_site(graph: Graph, options: MapOptions, report: Report) -> Site:
    """Read a graph, and warn about whatever it may mean otherwise."""
    for entries in (graph.nodes, graph.edges):
        _require_attributes(entries, report)
    names = Names(graph, report)
    site = Site(dict.fromkeys(names.place(name, 0) for name in names.lines), aliases=names.aliases)
    site.geographic = isinstance(graph.crs, str) and bool(_DEGREES.search(graph.crs))
    _read_nodes(graph, names, site, report)
    named = names.edges()
    keys = dict.fromkeys(chain.from_iterable(edge.attributes for edge in named))
    present = dict.fromkeys(key for key in keys if isinstance(key, str))
    edges = list(zip(named, ways(graph, named, present, options.direction, report), strict=True))
    edges = edges if graph.multi else _merged(edges, graph.directed, report)
    measures = Measures(graph, [edge for edge, _ in edges], present, options, report)
    loops = {}
    for edge, way in edges:
        limits.tick()
        source, target = edge.ends[::-1] if way == BACKWARD else edge.ends
        if source == target:
            key, value = measures.given(edge, "cost")
            loops[source] = number(value) if key else 0.0
            continue
        cost, time = measures.of(edge)
        site.edges.append(Edge(source, target, cost, time))
        if way == BOTH:
            site.edges.append(Edge(target, source, cost, time))
    if not site.places:
        report.error(None, "the map has no places")
    _read_starts(graph, names, site, report)
    report.finish()
    names.note_slips()
    measures.note_gaps()
    site.has_both_measures = measures.has_both()
    site.suspects = _seeming_closures(edges, present, report)
    # A mission with a clause has looked at how the map is read; loops that are there still count.
    expected = graph.is_lomap and (bool(loops) or options == MapOptions())
    _note_loops(loops, len(site.places), expected, report)
    return site


def _seeming_closures(
    edges: list[tuple[Entry, str]], keys: Iterable[str], report: Report
) -> list[SuspectEdge]:
    """A warning for each edge that an attribute seems to close, as none is read in that way."""
    found = []
    for key in keys:
        name = "".join(words(key)).removeprefix("is")
        is_speed = bool(_SPEED.fullmatch(name))
        for edge, way in edges if is_speed or name in _CLOSING else ():
            value = edge.attributes.get(key)
            truth = TRUTH.get(shown(value).strip("`").casefold())
            if number(value) == 0 if is_speed else truth is _CLOSING[name]:
                ends = edge.ends[::-1] if way == BACKWARD else edge.ends
                message = f"{the_edge(edge)} stays open, though its {code(key)} is {shown(value)}"
                warning = report.at(whole_line(edge.line), message)
                found.append(SuspectEdge(ends, way == BOTH, warning))
                if len(found) == _MOST_CLOSURES:
                    return found
    return found


def _require_attributes(entries: list[Entry], report: Report) -> None:
    for index, entry in enumerate(entries):
        if not isinstance(entry.attributes, (dict, Mapping)):
            if entry.attributes is not None:
                message = "attributes must be names with values"
                report.error(whole_line(entry.line), message, "write `{weight: 2}`")
            entries[index] = entry._replace(attributes={})


def _read_nodes(graph: Graph, names: Names, site: Site, report: Report) -> None:
    seen: dict[str, Entry] = {}
    heights = set()
    positions = [_position(node.attributes, site) for node in graph.nodes]
    # Nodes that all state one point only have their attributes' defaults.
    if graph.layout and len(set(filter(None, positions))) < min(len(positions), 2):
        drawn = ({"position": graph.layout.get(node.ends[0])} for node in graph.nodes)
        positions = [_position(attributes, site) for attributes in drawn]
        site.geographic, site.y_down = False, graph.layout_down
    for node, position in zip(graph.nodes, positions, strict=True):
        place, attributes = names.place(node.ends[0], node.line), node.attributes
        for label in members(attributes.get("prop")):
            site.labels.setdefault(spelt(label, node.line, report), {})[place] = None
        earlier = seen.setdefault(place, node)
        if type(earlier.ends[0]) is not type(node.ends[0]) or (
            position and site.positions.get(place, position[:2]) != position[:2]
        ):
            message = f"two nodes are named {code(place)}, so they are one place"
            report.warn(whole_line(node.line), message, "if they are two, rename one")
        if position:
            site.positions[place] = position[0], position[1]
            heights.add(position[2:])
    flat = len(set(site.positions.values()))
    if flat < len(site.positions) and (len(heights) > 1 or flat == 1):
        site.positions.clear()  # the floors of a 3D map would hide each other in a picture


def _position(attributes: Mapping[Any, Any], site: Site) -> tuple[float, ...]:
    """A node's coordinates, with its height if it has one; none if they are not numbers."""
    if _PLACING.isdisjoint(attributes):
        return ()
    given = next((attributes[key] for key in _POSITIONS if key in attributes), None)
    if given is None:
        x, y = next(((x, y) for x, y in _AXES if x in attributes and y in attributes), _AXES[0])
        given = attributes.get(x), attributes.get(y), attributes.get("z", nan)
        site.geographic |= y.startswith("lat")
    elif isinstance(given, str):
        given = re.findall(r"[^\s,;()\[\]]+", given)
    else:
        given = map(given.get, "xyz") if isinstance(given, Mapping) else members(given)
    position = tuple(map(number, given))
    is_known = len(position) >= 2 and all(map(isfinite, position[:2]))
    return tuple(filter(isfinite, position)) if is_known else ()


def _merged(
    edges: list[tuple[Entry, str]], directed: bool, report: Report
) -> list[tuple[Entry, str]]:
    """Outside a multigraph, a repeat updates the edge."""
    found: dict[Any, tuple[Entry, str]] = {}
    for edge, way in edges:
        key = frozenset(edge.ends) if way == BOTH and not directed else edge.ends
        if key in found:
            earlier = found[key][0]
            edge = Entry(earlier.ends, {**earlier.attributes, **edge.attributes}, edge.line)
            if edge.attributes != earlier.attributes:
                message = f"{the_edge(edge)} is listed again, and these values replace the first"
                fix = "remove one, or mark the map as a multigraph to keep both"
                report.warn(whole_line(edge.line), message, fix)
        found[key] = edge, way
    return list(found.values())


def _read_starts(graph: Graph, names: Names, site: Site, report: Report) -> None:
    line = graph.init_line
    starts = [names.place(value, line) for value in members(graph.init)]
    # JSON and YAML write the cell (0, 0) just as they write a list of two starts.
    if isinstance(graph.init, tuple | list) and starts:
        cell = names.place(",".join(starts), line)
        is_list = isinstance(graph.init, list) and all(start in site.places for start in starts)
        starts = [cell] if cell in site.places and not is_list else starts
    for start in starts:
        if start not in site.places:
            message = f"`init` names the unknown place {code(start)}"
            report.error(whole_line(line), message, suggest(start, site.places))
    site.starts = starts


def _note_loops(loops: dict[str, float], places: int, expected: bool, report: Report) -> None:
    """Warn if self-loops seem meant to price or forbid waiting. A street map's few are not."""
    if not expected and 2 * len(loops) < places:
        return
    priced, missing = sum(cost > 0 for cost in loops.values()), places - len(loops)
    facts = [f"a cost on {plural(priced, 'self-loop')}"] * bool(priced)
    facts += [f"no self-loop at {plural(missing, 'place')}"] * bool(missing)
    if facts:
        message = f"the map has {' and '.join(facts)}, but a robot may wait anywhere for free"
        report.warn(None, message)
