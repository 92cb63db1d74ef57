"""lomap's YAML format: `graph` with `nodes` and `edges`, and `init`, `directed` and `multi`."""

from typing import Any

from twtlc.maps.direction import TRUTH, is_directed
from twtlc.maps.graph import Entry, Graph, key_line, refusal
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.maps.yaml_data import Items, Table
from twtlc.sources.report import Report


def read(top: Table, options: MapOptions, report: Report) -> Site:
    """The graph, which is directed and may have parallel edges unless the file says otherwise."""
    options.allow(GRAPH_CLAUSES, "a lomap graph", report)
    body = top.get("graph", top)
    graph = Graph(is_lomap=True, init_line=key_line(report, "init") if "init" in top else 0)
    about = body | top
    graph.directed, graph.multi = (_flag(about, key, report) for key in ("directed", "multi"))
    graph.directed = graph.directed if "directed" in about else is_directed(about, True)
    places = _Places()
    nodes, edges = body.get("nodes") or Table(), body.get("edges") or Items()
    if isinstance(nodes, Items) and all(isinstance(node, str) for node in nodes):
        nodes = Table.fromkeys(nodes)
    if not (isinstance(nodes, Table) and isinstance(edges, Items)):
        message = "`nodes` must be a mapping and `edges` a list"
        raise refusal(report, body.line, message, "write `nodes: {a: {}}` and `edges: [[a, b]]`")
    for node, attributes in nodes.items():
        line = getattr(attributes, "line", nodes.line)
        if isinstance(attributes, Table) and "prop" in attributes:
            attributes = {**attributes, "prop": _unwrapped(attributes["prop"])}
        graph.nodes.append(Entry((places.name(node),), attributes, line))
    for edge in edges:
        line = getattr(edge, "line", edges.line)
        # A multigraph's edge may have its key before its attributes.
        if not isinstance(edge, Items) or not 2 <= len(edge) <= 4:
            raise refusal(report, line, "expected an edge like `[a, b, {weight: 2}]`")
        ends = places.name(edge[0]), places.name(edge[1])
        graph.edges.append(Entry(ends, edge[-1] if len(edge) > 2 else None, line))
    init = _unwrapped(top.get("init"))
    graph.init = [places.name(each) for each in init] if isinstance(init, Items | Table) else init
    return to_site(graph, options, report)


def _flag(top: dict[Any, Any], key: str, report: Report) -> bool:
    value = TRUTH.get(str(top.get(key, "true")).lower())
    if value is None:
        raise refusal(report, key_line(report, key), f"`{key}` must be `true` or `false`")
    return value


def _unwrapped(value: Any) -> Any:
    """The members of a set that Python wrote as a call of `set`."""
    if "python/object" not in getattr(value, "tag", "") or not value.tag.endswith("set"):
        return value
    arguments = value.get("args") if isinstance(value, Table) else value
    return arguments[0] if isinstance(arguments, Items) and arguments else None


class _Places:
    """Names the objects that stand as places: by their anchor, or else by what they hold."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}

    def name(self, place: Any) -> Any:
        if not isinstance(place, Items | Table):
            return place
        content = ",".join(_scalars(place))
        is_object = isinstance(place, Table) or "object" in place.tag
        return self.names.setdefault(content, (is_object and place.anchor) or content)


def _scalars(value: Any) -> list[str]:
    if isinstance(value, Items | Table):
        members = value.values() if isinstance(value, Table) else value
        return [scalar for member in members for scalar in _scalars(member)]
    return [str(value)]
