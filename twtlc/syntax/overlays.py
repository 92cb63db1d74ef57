"""Advice on two `map` statements of which one seems meant to lie over the other."""

import re

from twtlc.maps.site import Site
from twtlc.sources.report import Report
from twtlc.syntax.tree import Node, span_of, text_of

_MASK = re.compile(r"(?i)(keep.?out|mask|no.?go)[^/\\]*$")
_TIMES = re.compile(r"(?i)(time|duration|sec|min|hour)[^/\\]*$")


def note_overlays(maps: list[tuple[Site, Node]], report: Report) -> None:
    """Warn where a second map adds places or parallel edges, but was meant to change the first."""
    graphs = [(site, node) for site, node in maps if not site.grid]
    for site, node in maps if graphs else ():
        if site.frame and _MASK.search(_path(node)):
            message = "this is read as a grid of its own, and keeps no robot off the graph's edges"
            fix = "if it is a keep-out mask, remove it, and name what it covers after `closed`"
            report.warn(span_of(node), message, fix)
    if len(graphs) < 2:
        return
    # Maps that each have a cost and a time may well be alternatives, such as stairs and a lift.
    seen: dict[tuple[str, str], tuple[Site, Node]] = {}
    for site, node in graphs:
        pairs = dict.fromkeys(((edge.source, edge.target) for edge in site.edges), (site, node))
        if shared := [seen[pair] for pair in pairs if pair in seen]:
            other, first = shared[0]
            is_most = 2 * len(shared) > min(len(pairs), len(other.edges))
            if is_most and not (site.has_both_measures and other.has_both_measures):
                joined = _with_times(first, node)
                message = f"this map repeats edges of {_path(first)}, and a robot may take either"
                fix = f"for costs from one and times from the other, write `{joined}`"
                report.warn(span_of(node), message, fix)
        seen |= pairs


def with_mask(first: Node, second: Node) -> str:
    """One statement that lays one of two occupancy maps over the other."""
    under, mask = sorted([first, second], key=lambda node: bool(_MASK.search(_path(node))))
    return f"{text_of(under)} keepout {_path(mask)}"


def _with_times(first: Node, second: Node) -> str:
    """One statement that takes the costs of one of two maps, and the times of the other."""
    costs, times = sorted(
        [first, second],
        key=lambda node: (bool(_TIMES.search(_path(node))), bool(_clauses(node, "time"))),
    )
    kept = _clauses(costs, "from", "to", "cost", "direction", "missing")
    timed = _clauses(times, "time", "step")
    return " ".join(["map", _path(costs), *kept, "times", _path(times), *timed])


def _path(statement: Node) -> str:
    return text_of(statement.children[1])


def _clauses(statement: Node, *keywords: str) -> list[str]:
    pairs = zip(statement.children[2::2], statement.children[3::2], strict=True)
    return [text_of(word, value) for word, value in pairs if text_of(word) in keywords]
