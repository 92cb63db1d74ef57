"""GraphML, as networkx, OSMnx, Gephi and yEd write it."""

import re

from twtlc.maps.graph import Entry, Graph, number, refusal
from twtlc.maps.options import MEASURES, MapOptions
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
_CELL = r"\(-?[0-9]+, ?-?[0-9]+\)"


def read(root: Element, options: MapOptions, report: Report) -> Site:
    """The one graph of the file, with the graphs that editors nest in it as groups."""
    options.allow(MEASURES, "a GraphML file", report)
    top, keys, graph = only_graph(root, report), _Keys(root), Graph()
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
        elif element.tag == "edge":
            graph.edges.append(_edge(element, keys.values(element), directed, report))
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
    (name,), attributes = ends(element, report), located(values)
    if label := _drawn_text(element):
        graph.drawn[name] = label[0]
    for box in _drawn(element, "Geometry")[:1]:
        for axis, side in (("x", "width"), ("y", "height")):
            centre = number(box.attributes.get(axis)) + number(box.attributes.get(side, 0)) / 2
            attributes.setdefault(axis, centre)
    graph.nodes.append(Entry((name,), attributes, element.line))


def _edge(element: Element, values: Values, default: bool, report: Report) -> Entry:
    pair, own = ends(element, report), choice(element, "directed", _DIRECTED, report)
    directed = default if own is None else own
    if label := _drawn_text(element):
        values.setdefault("label", label)
    # yEd saves each edge as directed, from where the mouse began; what was meant is in the arrows.
    for arrows in _drawn(element, "Arrows")[:1]:
        back, forth = (arrows.attributes.get(end, "none") != "none" for end in ("source", "target"))
        directed &= back != forth
        pair = pair[::-1] if directed and back else pair
    # Some writers put the weight on the element, as GEXF does.
    for key in sorted(element.attributes.keys() - {"id", "source", "target", "directed"}):
        values.setdefault(key, (element.attributes[key], element.line))
    return Entry(pair, located(values), element.line, directed)


def _drawn(element: Element, *tags: str) -> list[Element]:
    """Parts of what yEd draws for a node or an edge."""
    drawings = (data for data in element.children if data.children and data.tag == "data")
    return [part for data in drawings for part in data.below(*tags)]


def _drawn_text(element: Element) -> tuple[str, int] | None:
    labels = _drawn(element, "NodeLabel", "EdgeLabel", "Label", "Label.Text")
    texts = ((label.text or label.attributes.get("Text", ""), label.line) for label in labels)
    return next((each for each in texts if each[0]), None)
