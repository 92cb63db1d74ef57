"""Which way each edge runs, under the names that people and tools give to that."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from twtlc.maps.graph import Entry, Graph, number, shown, the_edge, value_span, words
from twtlc.sources.report import Report, code

FORWARD, BACKWARD, BOTH = "forward", "backward", "both"

_TRUE = ("true", "yes", "on", "1", "1.0", "t", "y", "x", "✓", "wahr", "ja", "vrai", "oui")
_FALSE = ("false", "no", "off", "0", "0.0", "f", "n", "falsch", "nein", "faux", "non")
TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)

_NAMED = {
    FORWARD: "directed oneway unidirectional",
    BOTH: "undirected bidirectional bidirected twoway bothways mutual",
}
_SAID = {
    FORWARD: "forward forwards fwd uni one ab ft -> > => →",
    BACKWARD: "backward backwards back reverse reversed ba tf <- < <= ←",
    BOTH: "both bi two <-> <> <=> -- ↔",
}
_KINDS = {word: way for way, each in _NAMED.items() for word in each.split()}
_WAYS = _KINDS | {word: way for way, each in _SAID.items() for word in each.split()}
_ONE_WAY = _WAYS | {word: FORWARD if truth else BOTH for word, truth in TRUTH.items()}
_TWO_WAY = _WAYS | {word: BOTH if truth else FORWARD for word, truth in TRUTH.items()}
_FROM_TO = {"f": FORWARD, "t": BACKWARD, "b": BOTH}
"""As in road shapefiles. Only a `B` shows that `F` and `T` are not false and true."""
_COMPASS = "n s e w ne nw se sw north south east west left right up down straight"

_KEYS: dict[str, dict[str, str]] = {
    **dict.fromkeys(_NAMED[FORWARD].split(), _ONE_WAY),
    **dict.fromkeys(
        [*_NAMED[BOTH].split(), "bidir", "bidirection", "both", "bothway", "bothdirections"],
        _TWO_WAY,
    ),
    "symmetric": _TWO_WAY,
    "oneway": _ONE_WAY | {"-1": BACKWARD, "-1.0": BACKWARD, "b": BOTH},
    **dict.fromkeys(
        ["direction", "dir", "directionality"], _WAYS | dict.fromkeys(_COMPASS.split(), "")
    ),
    **dict.fromkeys(["reverse", "reversible"], dict.fromkeys(_FALSE, "")),
    **dict.fromkeys(["type", "edgetype", "kind"], _KINDS),
}
"""What each value of each attribute means. `-1` is OpenStreetMap's."""
_OPEN = ("oneway", "direction", "dir", "directionality", "reverse", "reversible")
"""Attributes with many dialects, in which an unknown value is no error."""


def is_direction(key: str) -> bool:
    """Whether an attribute of this name may say which way an edge runs."""
    return _key(key) in _KEYS


def says_backward(key: str, value: Any) -> bool:
    """Whether an attribute turns an edge round."""
    return isinstance(value, str) and _KEYS.get(_key(key), {}).get(_word(value)) == BACKWARD


def is_directed(about: Mapping[Any, Any], default: bool) -> bool:
    """What a graph's own attributes, such as `bidirectional: true`, say of all its edges."""
    for key, value in about.items():
        if isinstance(key, str) and isinstance(value, str | int) and is_direction(key):
            way = _KEYS[_key(key)].get(_word(value))
            default = {FORWARD: True, BOTH: False}.get(way or "", default)
    return default


def ways(graph: Graph, edges: list[Entry], keys: Collection[str], report: Report) -> list[str]:
    """Each edge's way. Its attributes outrank its syntax, which outranks the graph's default."""
    directed = [graph.directed if edge.directed is None else edge.directed for edge in edges]
    said = [""] * len(edges)
    for key in [key for key in keys if is_direction(key) or _holds_kinds(edges, key)]:
        marks = _marks(edges, key, report)
        if _key(key) == "oneway" and all(directed) and _lists_both_ways(edges, marks):
            continue
        pending = True
        for index, (edge, mark) in enumerate(zip(edges, marks, strict=True)):
            problem = None
            # networkx, and so OSMnx, forgets which end of an undirected edge came first.
            is_unordered = not graph.keeps_order or "osmid" in edge.attributes
            if mark not in ("", BOTH) and not directed[index] and is_unordered:
                problem = "is one-way in an undirected graph", "use the directed graph"
            elif mark and said[index] not in ("", mark):
                problem = "has attributes that differ on its direction", "make them agree"
            if problem and pending:
                message = f"{the_edge(edge)} {problem[0]}, so it is read as two-way"
                report.warn(value_span(report, edge, key), message, problem[1])
                pending = False
            said[index] = BOTH if problem else mark or said[index]
    if "dir_flag" in keys:
        _note_flags(edges, said, directed, report)
    return [way or (FORWARD if one else BOTH) for way, one in zip(said, directed, strict=True)]


def _note_flags(edges: list[Entry], said: list[str], directed: list[bool], report: Report) -> None:
    """In GMNS, a `dir_flag` of 0 is an undirected link, or else one that has no geometry."""
    pairs = {edge.ends for edge in edges}
    for edge, way, is_one_way in zip(edges, said, directed, strict=True):
        is_open = is_one_way and not way and edge.ends[::-1] not in pairs
        if is_open and number(edge.attributes.get("dir_flag")) == 0:
            message = f"{the_edge(edge)} is read as one-way, but a `dir_flag` of 0 may mean two-way"
            fix = "give each edge a `directed` of `true` or `false`"
            report.warn(value_span(report, edge, "dir_flag"), message, fix)
            return


@lru_cache(1024)
def _key(key: str) -> str:
    joined = "".join(words(key)).removeprefix("is")
    return "direction" if joined.endswith("direction") and joined != "bidirection" else joined


def _holds_kinds(edges: list[Entry], key: str) -> bool:
    """Whether an attribute of any name has only values such as `one-way` and `two-way`."""
    values = (edge.attributes.get(key) for edge in edges)
    return all(v is None or (isinstance(v, str) and (not v or _word(v) in _KINDS)) for v in values)


def _word(value: Any) -> str:
    text = shown(value).strip("`").strip().casefold()
    return text.replace("-", "").replace("_", "").replace(" ", "") if text[:1].isalpha() else text


def _marks(edges: list[Entry], key: str, report: Report) -> list[str]:
    """What one attribute says of each edge; empty where it says nothing."""
    meanings, marks, unknown = _KEYS.get(_key(key), _KINDS), [], []
    said = ["" if (value := edge.attributes.get(key)) is None else _word(value) for edge in edges]
    if "b" in said and _key(key) == "oneway" and _FROM_TO.keys() >= set(said) - {""}:
        meanings = _FROM_TO
    for edge, word in zip(edges, said, strict=True):
        marks.append(meanings.get(word, ""))
        if word and word not in meanings and meanings is not _KINDS:
            unknown.append(edge)
    for edge in unknown[:1]:
        span, value = value_span(report, edge, key), shown(edge.attributes[key])
        if _key(key) not in _OPEN:
            report.error(span, f"{code(key)} must be `true` or `false`, but is {value}")
        elif "osmid" not in edge.attributes:
            message = f"{code(key)} is {value}, which does not say which way {the_edge(edge)} runs"
            report.warn(span, message, "give a `direction` of `forward`, `backward` or `both`")
    return marks


def _lists_both_ways(edges: list[Entry], marks: list[str]) -> bool:
    """Whether two-way streets are listed once each way, as OSMnx lists them."""
    pairs = {edge.ends for edge, mark in zip(edges, marks, strict=True) if mark == BOTH}
    paired = sum(a != b and (b, a) in pairs for a, b in pairs)
    is_osm = bool(edges) and "osmid" in edges[0].attributes
    return BACKWARD not in marks and paired > 0 and (is_osm or paired == len(pairs))
