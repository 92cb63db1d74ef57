"""lomap's text format: a header, the nodes and the edges, parted by lines that hold `;`.

The edges alone are what networkx's `write_edgelist` gives.
"""

import ast
import re
from typing import Any

from twtlc.maps.direction import TRUTH
from twtlc.maps.graph import Entry, Graph, refusal
from twtlc.maps.options import GRAPH_CLAUSES, MapOptions
from twtlc.maps.rules import to_site
from twtlc.maps.site import Site
from twtlc.sources.report import Report

_QUOTES = str.maketrans("‘’“”", "''\"\"")
_WARNED_OF = re.compile(
    r"""[rR]?('(\\.|[^\\'])*+'?|"(\\.|[^\\"])*+"?)|(?<=[0-9.])(?=[^\W\d_eExXjJ])"""
)
"""Where Python's parser may print a warning: in a string, or where a word touches a number."""
_ESCAPE = re.compile(r"""(\\[\\'"abfnrtvxuUN0-3])|\\""")
_NAME = re.compile(r"\([^()]*\)|\S+")


def read(source: str, options: MapOptions, report: Report) -> Site:
    """A directed multigraph. Attributes are Python literals, which are read and never run."""
    graph = Graph(is_lomap=bool(re.search(r"(?m)^[^\S\n]*;[^\S\n]*$", source)))
    options.allow(
        GRAPH_CLAUSES, "a lomap graph" if graph.is_lomap else "a networkx edge list", report
    )
    section = 0 if graph.is_lomap else 2
    known: dict[str, Any] = {"": None}  # most edges repeat a few sets of attributes
    for number, text in enumerate(source.translate(_QUOTES).split("\n"), 1):
        line = text.strip()
        if not line or line.startswith("#"):
            continue
        if line == ";":
            section += 1
        elif section == 0:
            key, *value = line.split(None, 1)
            if key.lower() == "init" and value:
                graph.init, graph.init_line = _literal(value[0], number, report), number
            elif key.lower() == "directed":
                if (directed := TRUTH.get("".join(value).lower())) is None:
                    raise refusal(report, number, "`directed` must be `True` or `False`")
                graph.directed = directed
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
    return to_site(graph, options, report)


def _name(text: str) -> str:
    return "".join(text[1:-1].split()) if text[0] + text[-1] == "()" else text


def _literal(text: str, line: int, report: Report) -> Any:
    try:
        return _value(ast.parse(_WARNED_OF.sub(_quietened, text), mode="eval").body)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        fix = "use plain values only, as in `{'prop': {'A'}, 'position': (1, 2)}`"
        raise refusal(report, line, "this is not a Python literal", fix) from None


def _quietened(found: re.Match[str]) -> str:
    if found[0][:1] in ("r", "R"):
        return found[0]
    return _ESCAPE.sub(lambda escape: escape[1] or "\\\\", found[0]) or " "


def _value(node: ast.expr) -> Any:
    """`literal_eval`, and also `set([...])`, which is how Python 2 writes a set."""
    match node:
        case ast.Call(ast.Name("set" | "frozenset"), [members], []):
            return set(ast.literal_eval(members))
        case ast.Dict(keys, values) if all(keys):
            return {ast.literal_eval(k): _value(v) for k, v in zip(keys, values, strict=True) if k}
    return ast.literal_eval(node)
