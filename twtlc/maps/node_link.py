"""networkx's node-link JSON: `nodes` with an `id`, and `links` or `edges` between them."""

from twtlc.maps.direction import is_directed
from twtlc.maps.graph import Entry, Graph, key_line, refusal
from twtlc.maps.json_data import SHAPE, Document
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_NESTS = ("data", "attributes", "properties", "metadata")
"""Where other libraries than networkx keep an entry's attributes."""


def read(document: Document, options: MapOptions, report: Report) -> Site:
    """The graph, which is an undirected multigraph unless the file says otherwise."""
    options.allow(GRAPH_CLAUSES, "a node-link graph", report)
    top = document.top
    inner = top.get("graph")
    is_old = isinstance(inner, list)  # networkx 1 wrote the graph's attributes as pairs
    if isinstance(inner, list):
        inner = {p[0]: p[-1] for p in inner if isinstance(p, list) and p and isinstance(p[0], str)}
    about = (inner if isinstance(inner, dict) else {}) | top
    directed, multi = about.get("directed", is_directed(about, False)), top.get("multigraph", True)
    for key, flag in (("directed", directed), ("multigraph", multi)):
        if not isinstance(flag, bool):
            line = document.lines.get(key) or document.lines["graph"]
            raise refusal(report, line, f"`{key}` must be `true` or `false`")
    nodes = _entries(document, "nodes", ("id",), report)
    edges = _entries(document, "links" if "links" in top else "edges", ("source", "target"), report)
    if _counts_positions(nodes, edges, "links" in top, is_old):
        edges = [e._replace(ends=tuple(nodes[end].ends[0] for end in e.ends)) for e in edges]
    graph = Graph(nodes, edges, directed, multi, about.get("init"), crs=about.get("crs"))
    graph.init_line = key_line(report, "init") if "init" in about else 0
    return to_site(graph, options, report)


def _entries(document: Document, key: str, ends: tuple[str, ...], report: Report) -> list[Entry]:
    found = []
    for number, (item, line) in enumerate(document.entries(key, report), 1):
        for end in ends:
            if not isinstance(item, dict) or end not in item:
                raise refusal(report, line, f"entry {number} of `{key}` has no `{end}`", SHAPE)
        for nest in _NESTS:
            if nest in item and isinstance(item[nest], dict):
                item = item[nest] | item
        found.append(Entry(tuple(map(item.get, ends)), item, line))
    return found


def _counts_positions(nodes: list[Entry], edges: list[Entry], links: bool, is_old: bool) -> bool:
    """networkx 1 gives the ends of its `links` as positions in `nodes`, and not as ids.

    That shows when all ends can be positions, and some cannot be ids.
    """
    ends = [end for edge in edges for end in edge.ends]
    if not all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        return False
    ids = {str(node.ends[0]).removesuffix(".0") for node in nodes}
    strays = [str(end) not in ids for end in ends]
    return (is_old or any(strays)) if links else all(strays)
