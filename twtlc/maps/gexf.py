"""GEXF, as Gephi and networkx write it."""

from twtlc.maps.graph import Entry, Graph, whole_line
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.maps.xml_data import Element, Values, choice, default_of, ends, located, only_graph
from twtlc.sources.report import Report

_DIRECTED = {"directed": True, "undirected": False, "mutual": False}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
_SYNTAX = {"id", "source", "target", "type", "kind", *_TIMES}
"""Any other XML attribute of an edge, such as `weight`, is an attribute of the map's edge."""


def read(root: Element, options: MapOptions, report: Report) -> Site:
    """The graph, which is undirected unless the file says otherwise."""
    options.allow(GRAPH_CLAUSES, "a GEXF file", report)
    top = only_graph(root, report)
    graph = Graph(directed=bool(choice(top, "defaultedgetype", _DIRECTED, report)))
    titles, defaults = _declared(top, "node")
    for node in top.below("node"):
        (name,), values = ends(node, report), defaults | _values(node, titles)
        for position in node.each("position"):
            graph.layout[name] = tuple(map(position.attributes.get, "xyz"))
        graph.nodes.append(Entry((name,), located(values), node.line))
        if (label := node.attributes.get("label")) and label != node.attributes["id"]:
            graph.drawn[name] = label
    titles, defaults = _declared(top, "edge")
    edges = list(top.below("edge"))
    # The format's default weight is 1, and Gephi leaves out each weight of 1.
    if any("weight" in edge.attributes for edge in edges):
        defaults.setdefault("weight", ("1", 0))
    for edge in edges:
        own = {k: (v, edge.line) for k, v in edge.attributes.items() if k not in _SYNTAX}
        attributes = located(defaults | own | _values(edge, titles))
        directed = choice(edge, "type", _DIRECTED, report)
        graph.edges.append(Entry(ends(edge, report), attributes, edge.line, directed))
    parts = top.below("node", "edge", "attvalue", "spell", "slice")
    if timed := next((part for part in parts if _TIMES & part.attributes.keys()), None):
        message = "the graph changes over time, but is read as always whole, with its last values"
        report.warn(whole_line(timed.line), message, "export one moment of it")
    return to_site(graph, options, report)


def _declared(top: Element, kind: str) -> tuple[dict[str, str], Values]:
    """The titles of the attributes of nodes or of edges, by id, and their defaults."""
    titles: dict[str, str] = {}
    defaults: Values = {}
    for group in top.each("attributes"):
        for each in group.each("attribute") if group.attributes.get("class") == kind else ():
            key = each.attributes.get("id", "")
            titles[key] = key if key == "weight" else each.attributes.get("title", key)
            defaults |= default_of(each, titles[key])
    return titles, defaults


def _values(element: Element, titles: dict[str, str]) -> Values:
    found: Values = {}
    for group in element.each("attvalues"):
        for value in group.each("attvalue"):
            # Version 1.0 has `id` where later ones have `for`.
            key = value.attributes.get("for") or value.attributes.get("id", "")
            if text := value.attributes.get("value", "").strip():
                title = titles.get(key, key)
                found[title] = text.replace("|", ",") if title == "prop" else text, value.line
    return found
