"""lomap's text format: a header, the nodes and the edges, parted by lines that hold `;`."""

import ast
import re
import warnings
from collections.abc import Mapping
from typing import Any

from twtlc.maps.graph import Entry, Graph, refusal, to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_QUOTES = str.maketrans("‘’“”", "''\"\"")
_NAME = re.compile(r"\([^()]*\)|\S+")


def read(report: Report, chosen: Mapping[str, str]) -> Site:
    """A directed multigraph. Attributes are Python literals, which are read and never run."""
    graph = Graph(waits_on_loops=True)
    section = 0
    known: dict[str, Any] = {"": None}  # most edges repeat a few sets of attributes
    for number, text in enumerate(report.source.translate(_QUOTES).split("\n"), 1):
        line = text.strip()
        if not line or line.startswith("#"):
            continue
        if line == ";":
            section += 1
        elif section == 0:
            key, *value = line.split(None, 1)
            if key.lower() == "init" and value:
                graph.init = _literal(value[0], number, report)
        else:
            head, brace, tail = line.partition("{")
            ends = tuple(map(_name, _NAME.findall(head.partition(" #")[0])))
            if len(ends) != section or section > 2:
                example = "a {'prop': {'A'}}" if section == 1 else "a b {'weight': 2}"
                message = f"expected {'a node' if section == 1 else 'an edge'} like `{example}`"
                fix = "a line with `;` ends the header, and a second one ends the nodes"
                raise refusal(report, number, message, fix)
            if (literal := brace + tail) not in known:
                known[literal] = _literal(literal, number, report)
            (graph.nodes if section == 1 else graph.edges).append(
                Entry(ends, known[literal], number)
            )
    return to_site(graph, chosen, report)


def _name(text: str) -> str:
    return "".join(text[1:-1].split()) if text[0] + text[-1] == "()" else text


def _literal(text: str, line: int, report: Report) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _value(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        fix = "use plain values only, as in `{'prop': {'A'}, 'position': (1, 2)}`"
        raise refusal(report, line, "this is not a Python literal", fix) from None


def _value(node: ast.expr) -> Any:
    """`literal_eval`, and also `set([...])`, which is how Python 2 writes a set."""
    match node:
        case ast.Call(ast.Name("set" | "frozenset"), [members], []):
            return set(ast.literal_eval(members))
        case ast.Dict(keys, values) if all(keys):
            return {ast.literal_eval(k): _value(v) for k, v in zip(keys, values, strict=True) if k}
    return ast.literal_eval(node)
