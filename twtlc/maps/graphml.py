"""GraphML, as networkx, Gephi and yEd write it."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from twtlc.ir.grid import cell_of
from twtlc.maps.graph import Entry, Graph, refusal, to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_DIRECTED = {"true": True, "1": True, "false": False, "0": False}


def read(report: Report, chosen: Mapping[str, str]) -> Site:
    """The one graph of the file. An undirected edge becomes an edge each way."""
    root = _load(report)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise refusal(report, 0, f"a GraphML map holds one `graph` element, not {len(graphs)}")
    if root.find(".//{*}hyperedge") is not None:
        raise refusal(report, 0, "a map cannot hold hyperedges", "join places in pairs")
    keys, top = root.findall("{*}key"), graphs[0]
    names = {key.get("id", ""): key.get("attr.name") or key.get("id", "") for key in keys}
    graph = Graph()
    defaults = _defaults(keys, "node")
    # Nodes at any depth, because editors nest them in groups.
    for node in top.iterfind(".//{*}node"):
        attributes = defaults | _data(node, names)
        attributes["prop"] = _names(attributes.get("prop", ""))
        graph.nodes.append(Entry(_ends(node, ["id"], report), attributes))
    defaults = _defaults(keys, "edge")
    for edge in top.iterfind(".//{*}edge"):
        ends = _ends(edge, ["source", "target"], report)
        attributes = defaults | _data(edge, names)
        graph.edges.append(Entry(ends, attributes))
        if not _DIRECTED.get(edge.get("directed", ""), top.get("edgedefault") == "directed"):
            graph.edges.append(Entry(ends[::-1], attributes))
    init = _data(top, names).get("init", "")
    is_one = any(node.ends[0] == _place(init) for node in graph.nodes)
    graph.init = [_place(init)] if is_one else _names(init)
    return to_site(graph, chosen, report)


def _load(report: Report) -> Element:
    # The text is decoded already, so the encoding that it declares no longer applies.
    text = re.sub(r"\A\s*<\?xml[^>\n]*>", "", report.source)
    try:
        return fromstring(text)
    except ParseError as error:
        message = f"this is not valid XML: {ErrorString(error.code)}"
        raise refusal(report, error.position[0], message) from None
    except DefusedXmlException:
        message = "a map may not declare XML entities"
        raise refusal(report, 0, message, "remove the DOCTYPE") from None


def _defaults(keys: list[Element], kind: str) -> dict[str, Any]:
    return {
        key.get("attr.name") or key.get("id", ""): default.strip()
        for key in keys
        if key.get("for", "all") in (kind, "all") and (default := key.findtext("{*}default"))
    }


def _data(element: Element, names: dict[str, str]) -> dict[str, Any]:
    given = {data.get("key", ""): (data.text or "").strip() for data in element.findall("{*}data")}
    return {names.get(key, key): value for key, value in given.items() if value}


def _ends(element: Element, keys: list[str], report: Report) -> tuple[str, ...]:
    for key in keys:
        if key not in element.attrib:
            raise refusal(report, 0, f"{'a node' if key == 'id' else 'an edge'} has no `{key}`")
    return tuple(_place(element.attrib[key]) for key in keys)


def _place(name: str) -> str:
    """networkx writes the node (3, 4) as that text; here it is the cell."""
    inner = name[1:-1].replace(" ", "")
    return inner if name.startswith("(") and name.endswith(")") and cell_of(inner) else name


def _names(text: str) -> list[str]:
    """GraphML has no lists, so several names are written as `A, B`, `A B` or `{'A', 'B'}`."""
    bare = re.sub(r"^(frozen)?set\(|^[\[{(]|[\]})]+$", "", text).lstrip("[{")
    items = re.findall(r"""u?'([^']*)'|"([^"]*)"|([^\s,;]+)""", bare)
    return ["".join(item) for item in items]
