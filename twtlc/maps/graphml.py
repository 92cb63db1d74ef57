"""GraphML, as networkx, OSMnx, Gephi and yEd write it."""

import re

from twtlc.maps import yed
from twtlc.maps.graph import Entry, Graph, refusal
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.maps.xml_data import (
    Element,
    Values,
    choice,
    default_of,
    ends,
    located,
    names,
    only_graph,
    place,
)
from twtlc.sources.report import Report

_DEFAULTS = {"directed": True, "undirected": False}
_DIRECTED = {"true": True, "false": False, "1": True, "0": False}
_OWN = {"id", "source", "target", "directed"}
_CELL = r"\(-?[0-9]+, ?-?[0-9]+\)"


def read(root: Element, options: MapOptions, report: Report) -> Site:
    """The one graph of the file, with the graphs that editors nest in it as groups."""
    options.allow(GRAPH_CLAUSES, "a GraphML file", report)
    top, keys, graph = only_graph(root, report), _Keys(root), Graph(layout_down=True)
    shared, groups = yed.shared_parts(root), set[str]()
    stack = [(top, False)]
    while stack:
        element, directed = stack.pop()
        if element.tag == "hyperedge":
            message = "a map cannot hold hyperedges"
            raise refusal(report, element.line, message, "join places in pairs")
        if element.tag == "locator":
            message = "this part of the graph is in another file, which is not read"
            raise refusal(report, element.line, message, "save the whole graph in one file")
        if element.tag == "graph":
            own = choice(element, "edgedefault", _DEFAULTS, report)
            directed = directed if own is None else own
        elif element.tag == "node":
            _node(element, keys.values(element), graph, report)
            if element.each("graph"):
                groups.add(graph.nodes[-1].ends[0])
        elif element.tag == "edge":
            graph.edges.append(_edge(element, keys.values(element), directed, shared, report))
        stack += [(child, directed) for child in element.children[::-1] if child.tag != "data"]
    about = keys.values(top)
    graph.crs = about.get("crs", ("", 0))[0]
    init, graph.init_line = about.get("init", ("", 0))
    if any(node.ends[0] == place(init) for node in graph.nodes):
        graph.init = [place(init)]
    elif re.fullmatch(rf"[\[{{]?({_CELL}[, ]*){{2,}}[\]}}]?|[\[{{]{_CELL}[\]}}]", init):
        graph.init = list(map(place, re.findall(_CELL, init)))
    else:
        graph.init = names(init)
    if groups:
        _drop_frames(graph, groups)
    return to_site(graph, options, report)


class _Keys:
    """The attributes that a file declares."""

    def __init__(self, root: Element) -> None:
        self.names: dict[str, str] = {}
        self.defaults: dict[str, Values] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.each("key"):
            name = key.attributes.get("attr.name") or key.attributes.get("id", "")
            self.names[key.attributes.get("id", "")] = name
            for kind, defaults in self.defaults.items():
                if key.attributes.get("for", "all") in (kind, "all"):
                    defaults |= default_of(key, name)

    def values(self, element: Element) -> Values:
        found = dict(self.defaults[element.tag])
        for data in element.children:
            if data.tag == "data" and data.text:
                key = data.attributes.get("key", "")
                found[self.names.get(key, key)] = data.text, data.line
        return found


def _node(element: Element, values: Values, graph: Graph, report: Report) -> None:
    (name,) = ends(element, report)
    if parts := yed.drawn_parts(element):
        if label := yed.text_of(parts):
            graph.drawn[name] = label[0]
        if centre := yed.centre_of(parts):
            graph.layout[name] = centre
    graph.nodes.append(Entry((name,), located(values), element.line))


def _edge(
    element: Element, values: Values, default: bool, shared: yed.Shared, report: Report
) -> Entry:
    pair, own = ends(element, report), choice(element, "directed", _DIRECTED, report)
    directed = default if own is None else own
    if parts := yed.drawn_parts(element):
        if label := yed.text_of(parts):
            values.setdefault("label", label)
        # yEd saves each edge as directed, from where the mouse began; the arrows say what is meant.
        if arrows := yed.arrows_of(parts, shared):
            back, forth = arrows
            directed &= back != forth
            pair = pair[::-1] if directed and back else pair
    # Some writers put the weight on the element, as GEXF does.
    if not _OWN.issuperset(element.attributes):
        for key in sorted(element.attributes.keys() - _OWN):
            values.setdefault(key, (element.attributes[key], element.line))
    return Entry(pair, located(values), element.line, directed)


def _drop_frames(graph: Graph, groups: set[str]) -> None:
    """Drop yEd's group boxes that have no edge, label or robot, so that `near` skips them."""
    used = {end for edge in graph.edges for end in edge.ends} | set(graph.init)
    used |= {node.ends[0] for node in graph.nodes if node.attributes.get("prop")}
    frames = (groups & graph.layout.keys()) - used
    graph.nodes = [node for node in graph.nodes if node.ends[0] not in frames]
    graph.drawn = {name: text for name, text in graph.drawn.items() if name not in frames}
