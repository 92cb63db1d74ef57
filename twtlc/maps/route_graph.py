"""Nav2's route graphs: GeoJSON with a point for each node and a line for each edge."""

from itertools import pairwise
from math import dist, isfinite
from typing import Any

from twtlc.maps.direction import BOTH, way_of
from twtlc.maps.graph import ROLES, Entry, Graph, number, refusal, the_edge, whole_line
from twtlc.maps.json_data import Document
from twtlc.maps.names import spelt
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report, code

Point = tuple[float, float]

_SHAPE = "a route graph has points with an `id`, and lines with a `startid` and an `endid`"
_BENT = 1.1
"""How many times longer than the straight way a line may be drawn before that is pointed out."""


def read(document: Document, options: MapOptions, report: Report) -> Site:
    """A directed graph. As in Nav2, an edge's length is the distance between its nodes."""
    options.allow(GRAPH_CLAUSES, "a Nav2 route graph", report)
    graph = Graph(roles=ROLES | {"cost": ("length",)}, has_directions=False)
    points: dict[str, Point] = {}
    for feature, line in document.entries("features", report):
        geometry, properties = _part(feature, "geometry"), _part(feature, "properties")
        attributes = _part(properties, "metadata") | properties
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        if kind == "Point":
            name = _id(properties.get("id", feature.get("id")), "id", line, report)
            if not (point := _point(coordinates)):
                raise refusal(report, line, f"the coordinates of {code(name)} must be two numbers")
            points[name] = point
            graph.nodes.append(Entry((name,), attributes | {"position": point}, line))
        elif kind in ("LineString", "MultiLineString") or "startid" in properties:
            ends = tuple(
                _id(properties.get(key), key, line, report) for key in ("startid", "endid")
            )
            if "length" in attributes:
                attributes["stated_length"] = attributes["length"]
            attributes["drawn_length"] = _length(coordinates, kind == "MultiLineString")
            graph.edges.append(Entry(ends, attributes, line))
    if not graph.edges:
        raise refusal(report, 0, "this GeoJSON file is not a Nav2 route graph", _SHAPE)
    for edge in graph.edges:
        if lacking := [end for end in edge.ends if end not in points]:
            message = f"{the_edge(edge)} ends at {code(lacking[0])}, but no point has that `id`"
            report.error(whole_line(edge.line), message, "add the point, or correct the edge")
        else:
            edge.attributes["length"] = length = dist(*(points[end] for end in edge.ends))
            edge.attributes["drawn_length"] = edge.attributes["drawn_length"] or length
    report.finish()
    _note_frames(graph.nodes, report)
    if options.direction is None:
        _note_ways_back(graph.edges, report)
    if options.cost is None:
        _note_other_costs(graph.edges, report)
        _note_speeds(graph.edges, options, report)
    return to_site(graph, options, report)


def _part(value: Any, key: str) -> dict[str, Any]:
    part = value.get(key) if isinstance(value, dict) else None
    return part if isinstance(part, dict) else {}


def _id(value: Any, key: str, line: int, report: Report) -> str:
    if value is None:
        message = f"this {'point' if key == 'id' else 'line'} has no `{key}`"
        raise refusal(report, line, f"{message}, so this GeoJSON is no Nav2 route graph", _SHAPE)
    is_whole = isinstance(value, float) and value.is_integer()
    return spelt(int(value) if is_whole else value, line, report)


def _point(value: Any) -> Point | None:
    xy = [number(each) for each in value[:2]] if isinstance(value, list) else []
    return (xy[0], xy[1]) if len(xy) == 2 and all(map(isfinite, xy)) else None


def _length(coordinates: Any, is_multiple: bool) -> float:
    """The length of a line as it is drawn; 0 if it is not."""
    parts = coordinates if is_multiple and isinstance(coordinates, list) else [coordinates]
    lines = (filter(None, map(_point, part)) for part in parts if isinstance(part, list))
    return sum(dist(a, b) for line in lines for a, b in pairwise(line))


def _note_frames(nodes: list[Entry], report: Report) -> None:
    frames = {str(node.attributes.get("frame") or "map"): node.line for node in nodes}
    if len(frames) > 1:
        first, second = list(frames)[:2]
        message = f"the frames {code(first)} and {code(second)} are taken as one"
        report.warn(whole_line(frames[second]), message, "give all points in one frame")


def _note_ways_back(edges: list[Entry], report: Report) -> None:
    """Nav2 adds only the edge from `startid` to `endid`, whatever its metadata says."""
    pairs = {edge.ends for edge in edges}
    for edge in (edge for edge in edges if edge.ends[::-1] not in pairs):
        for key in (key for key, value in edge.attributes.items() if way_of(key, value) == BOTH):
            message = f"{the_edge(edge)} runs one way, as in Nav2, whatever its {code(key)} says"
            fix = "add a line with `startid` and `endid` swapped, which Nav2 needs too"
            report.warn(whole_line(edge.line), message, fix)
            return


def _note_speeds(edges: list[Entry], options: MapOptions, report: Report) -> None:
    """Nav2's edge scorers read these. A `speed_limit` is a share of full speed: 1, or 100%."""
    for key, neutral in (
        ("speed_limit", (1, 100)),
        ("abs_speed_limit", ()),
        ("abs_time_taken", ()),
    ):
        values = ((edge, number(edge.attributes.get(key))) for edge in edges)
        edge = next((edge for edge, value in values if value > 0 and value not in neutral), None)
        if edge and key != options.time:
            message = f"the `{key}` of {the_edge(edge)} is not read, though Nav2 may route by it"
            fix = "name an attribute that allows for it after `cost`, or `cost length` to keep this"
            report.warn(whole_line(edge.line), message, fix)


def _is_misstated(edge: Entry) -> bool:
    stated, length = number(edge.attributes.get("stated_length")), edge.attributes["length"]
    return bool(stated > _BENT * length or 0 < stated < length / _BENT)


def _note_other_costs(edges: list[Entry], report: Report) -> None:
    for key in ("cost", "weight"):
        if edge := next((e for e in edges if number(e.attributes.get(key)) > 0), None):
            message = f"the `{key}` of {the_edge(edge)} is not read: an edge costs its length"
            fix = f"add `cost {key}` after the map's path, or `cost length` to keep this"
            report.warn(whole_line(edge.line), message, fix)
            return
    if edge := next(filter(_is_misstated, edges), None):
        message = f"the `length` of {the_edge(edge)} is not the straight way, which it costs"
        fix = "add `cost stated_length` after the map's path, or `cost length` to keep this"
        report.warn(whole_line(edge.line), message, fix)
        return
    bent = (e for e in edges if e.attributes["drawn_length"] > _BENT * e.attributes["length"] > 0)
    if edge := next(bent, None):
        message = f"{the_edge(edge)} is drawn longer than the straight way, which is what it costs"
        fix = "add `cost drawn_length` after the map's path, or `cost length` to keep this"
        report.warn(whole_line(edge.line), message, fix)
