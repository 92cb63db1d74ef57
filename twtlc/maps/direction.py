"""Which way each edge runs, under the names that people and tools give to that."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from twtlc.maps.graph import Entry, Graph, number, shown, the_edge, value_span, whole_line, words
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
_OF_TRAVEL = re.compile("dir(ection)?(of)?(travel|traffic|flow)|(travel|traffic|flow)dir")
_OPEN = ("oneway", "direction", "dir", "directionality", "reverse", "reversible")
"""Attributes whose values vary from tool to tool, so that an unknown one is only a warning."""


def is_direction(key: str) -> bool:
    """Whether an attribute of this name may say which way an edge runs."""
    return _key(key) in _KEYS


def way_of(key: str, value: Any) -> str:
    """The way that one attribute gives an edge; empty if it gives none."""
    return _KEYS.get(_key(key), _KINDS).get(_word(value), "")


def is_directed(about: Mapping[Any, Any], default: bool) -> bool:
    """What a graph's own attributes, such as `bidirectional: true`, say of all its edges."""
    for key, value in about.items():
        if isinstance(key, str) and isinstance(value, str | int) and is_direction(key):
            default = {FORWARD: True, BOTH: False}.get(way_of(key, value), default)
    return default


def ways(
    graph: Graph, edges: list[Entry], keys: Collection[str], clause: str | None, report: Report
) -> list[str]:
    """Each edge's way: by its attributes, else the `direction` clause, its syntax, or the graph."""
    directed = [graph.directed if edge.directed is None else edge.directed for edge in edges]
    said, suspects = [""] * len(edges), {}
    keys = keys if graph.has_directions else ()
    for key in [key for key in keys if is_direction(key) or _holds_kinds(edges, key)]:
        marks = _marks(edges, key, report)
        suspects[key] = _doubtful_defaults(key, marks)
        if _key(key) == "oneway" and all(directed):
            marks = _each_way_once(edges, marks)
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
    found = [way or (FORWARD if one else BOTH) for way, one in zip(said, directed, strict=True)]
    if {"osmid", "highway"} & {*keys} and "oneway" not in map(_key, suspects):
        suspects["oneway"] = {FORWARD}  # OpenStreetMap leaves the tag off a two-way street
    if clause or suspects or "dir_flag" in keys:
        pairs = {edge.ends for edge in edges}
        unsaid = [i for i, e in enumerate(edges) if not said[i] and e.ends[::-1] not in pairs]
        if clause is None:
            _note_defaults([(edges[i], found[i]) for i in unsaid], suspects, report)
        else:
            for index in unsaid:
                found[index] = clause
    return found


def _doubtful_defaults(key: str, marks: list[str]) -> set[str]:
    """The ways that an edge without this attribute is unlikely to mean.

    People mark the exceptions: so it is the way that `true` would give, or the only one marked.
    """
    marked = {BOTH if mark == BOTH else FORWARD for mark in marks if mark}
    return {way_of(key, "true")} | (marked if len(marked) == 1 else set())


def _note_defaults(
    unsaid: list[tuple[Entry, str]], suspects: dict[str, set[str]], report: Report
) -> None:
    """Warn once if an edge that got its way by default may mean the other."""
    for edge, way in unsaid:
        blank = (k for k in suspects if way in suspects[k] and not _said(edge, k))
        key, taken = next(blank, None), "one-way" if way == FORWARD else "two-way"
        # In GMNS, a `dir_flag` of 0 is an undirected link, or else one that has no geometry.
        flag = number(edge.attributes.get("dir_flag"))
        if way == FORWARD and flag == 0:
            message = f"{the_edge(edge)} is read as one-way, but a `dir_flag` of 0 may mean two-way"
        elif key is not None and abs(flag) != 1:
            message = f"{the_edge(edge)} has no {code(key)}, and is read as {taken}"
        else:
            continue
        fix = f"add `direction {FORWARD if way == BOTH else BOTH}` after the map's path"
        report.warn(whole_line(edge.line), message, f"{fix}, or `direction {way}` to keep this")
        return


@lru_cache(1024)
def _key(key: str) -> str:
    joined = "".join(words(key)).removeprefix("is")
    is_named_so = joined.endswith("direction") or _OF_TRAVEL.fullmatch(joined)
    return "direction" if is_named_so and joined != "bidirection" else joined


def _holds_kinds(edges: list[Entry], key: str) -> bool:
    """Whether an attribute of any name has only values such as `one-way` and `two-way`."""
    values = (edge.attributes.get(key) for edge in edges)
    return all(v is None or (isinstance(v, str) and (not v or _word(v) in _KINDS)) for v in values)


def _word(value: Any) -> str:
    text = shown(value).strip("`").strip().casefold()
    return text.replace("-", "").replace("_", "").replace(" ", "") if text[:1].isalpha() else text


def _said(edge: Entry, key: str) -> str:
    return "" if (value := edge.attributes.get(key)) is None else _word(value)


def _marks(edges: list[Entry], key: str, report: Report) -> list[str]:
    """What one attribute says of each edge; empty where it says nothing."""
    meanings, marks, unknown = _KEYS.get(_key(key), _KINDS), [], []
    said = [_said(edge, key) for edge in edges]
    used = set(said) - {""}
    if "b" in used and _key(key) in _OPEN and used <= {*_FROM_TO, "n"}:
        meanings = _FROM_TO
    elif _key(key) == "oneway":
        _note_letters(edges, said, key, report)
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


def _note_letters(edges: list[Entry], said: list[str], key: str, report: Report) -> None:
    """Road shapefiles write `F` and `T` for forward and backward, and `N` beside `FT` for shut."""
    if {"f", "t"} & {*said}:
        index = said.index("f" if "f" in said else "t")
        meant = "`F` and `T` are read as false and true, but may mean forward and backward"
    elif "n" in said and {"ft", "tf"} & {*said}:
        index, meant = said.index("n"), "`N` is read as two-way, but beside `FT` may mean closed"
    else:
        return
    fix = "write `yes` and `no`, or `forward`, `backward` and `both`"
    report.warn(value_span(report, edges[index], key), f"in {code(key)}, {meant}", fix)


def _each_way_once(edges: list[Entry], marks: list[str]) -> list[str]:
    """Where two-way streets are listed once each way, as OSMnx lists them, each is one edge."""
    pairs = {edge.ends for edge, mark in zip(edges, marks, strict=True) if mark == BOTH}
    paired = {(a, b) for a, b in pairs if (b, a) in pairs}
    is_osm = bool(edges) and "osmid" in edges[0].attributes
    if BACKWARD in marks or not (is_osm or paired == pairs):
        return marks
    both = zip(edges, marks, strict=True)
    return [FORWARD if mark == BOTH and edge.ends in paired else mark for edge, mark in both]
