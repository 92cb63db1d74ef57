"""networkx's node-link JSON: `nodes` with an `id`, and `links` or `edges` between them."""

import json
import re
from collections.abc import Mapping
from typing import Any

from twtlc.errors import InputError
from twtlc.ir.base import Span
from twtlc.maps.graph import Entry, Graph, refusal, to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_SHAPE = 'write `{"nodes": [{"id": "a"}, …], "edges": [{"source": "a", "target": "b"}, …]}`'


def read(report: Report, chosen: Mapping[str, str]) -> Site:
    """The graph, which is an undirected multigraph unless the file says otherwise."""
    top = _load(report)
    lists = [key for key in ("links", "edges") if isinstance(top, dict) and key in top]
    if len(lists) != 1:
        message = "this JSON file is not a node-link graph, which has either `links` or `edges`"
        raise refusal(report, 0, message, _SHAPE)
    directed, multi = top.get("directed", False), top.get("multigraph", True)
    if not (isinstance(directed, bool) and isinstance(multi, bool)):
        raise refusal(report, 0, "`directed` and `multigraph` must be `true` or `false`")
    nodes = _entries(top, "nodes", ("id",), report)
    edges = _entries(top, lists[0], ("source", "target"), report)
    about = top.get("graph")
    init = about.get("init") if isinstance(about, dict) else None
    graph = Graph(nodes, _by_id(nodes, edges), directed, multi, top.get("init", init))
    return to_site(graph, chosen, report)


def _load(report: Report) -> Any:
    try:
        # Curly quotes are the only quotes of a file that a word processor has had.
        curly = '"' not in report.source
        return json.loads(re.sub("[“”„]", '"', report.source) if curly else report.source)
    except json.JSONDecodeError as error:
        span = Span(error.lineno, error.colno, error.lineno, error.colno + 1)
        message = f"this is not valid JSON: {error.msg.lower()}"
        raise InputError(report.at(span, message, "check the commas and quotes here")) from None
    except (RecursionError, ValueError):
        raise refusal(report, 0, "the JSON nests too deeply, or holds a huge number") from None


def _entries(top: Any, key: str, ends: tuple[str, ...], report: Report) -> list[Entry]:
    items = top.get(key, [])
    if not isinstance(items, list):
        raise refusal(report, 0, f"`{key}` must be a list", _SHAPE)
    for number, item in enumerate(items, 1):
        for end in ends:
            if not isinstance(item, dict) or end not in item:
                raise refusal(report, 0, f"entry {number} of `{key}` has no `{end}`", _SHAPE)
    return [Entry(tuple(item[end] for end in ends), item) for item in items]


def _by_id(nodes: list[Entry], edges: list[Entry]) -> list[Entry]:
    """networkx 1 gives an edge's ends as positions in `nodes`, and not as ids."""
    ids = [node.ends[0] for node in nodes]
    named = {str(each) for each in ids}
    ends = [end for edge in edges for end in edge.ends]
    if all(type(end) is int and 0 <= end < len(ids) and str(end) not in named for end in ends):
        return [Entry(tuple(ids[end] for end in edge.ends), edge.attributes) for edge in edges]
    return edges
