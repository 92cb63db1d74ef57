"""Warnings about a `capacity` that does not do what it seems to."""

from collections import Counter
from itertools import pairwise
from math import ceil, sqrt

from twtlc.ir.mission import Mission
from twtlc.ir.text import shorten
from twtlc.maps.site import Site
from twtlc.sources.report import Report
from twtlc.syntax.tree import Node, span_of, text_of
from twtlc.syntax.values import real


def note_capacities(statements: list[Node], mission: Mission, site: Site, report: Report) -> None:
    """Check the `capacity` statements among `statements`, which are in the order of the text."""
    capacities = [statement for statement in statements if statement.kind == "capacity"]
    if not capacities:
        return
    robots = sum(group.count for group in mission.team)
    per_line = Counter(span_of(statement).line for statement in statements)
    for before, statement in pairwise(statements):
        if statement.kind == "capacity" and len(statement.children) == 2:
            is_alone = per_line[span_of(statement).line] <= 2
            if fix := _meant_as_clause(before, statement, robots, is_alone):
                message = (
                    f"this `capacity` is no part of the `{before.kind}`: it limits every place"
                )
                report.warn(span_of(statement), message, f"{fix}; else start a line with it")
    for statement in capacities if robots > 1 else ():
        if real(statement.children[1]) == 1:
            _note_overlap(statement, site, report)
            break


def _meant_as_clause(before: Node, capacity: Node, robots: int, is_alone: bool) -> str:
    """What to write if a `capacity` belongs to the statement before it; empty if it seems not to.

    Line breaks mean nothing to the parser, but they show what the writer meant. `is_alone` says
    that no third statement shares the line.
    """
    first, second, room = span_of(before), span_of(capacity), text_of(capacity.children[1])
    is_indented = second.line == first.end_line + 1 and second.column > first.column
    if second.line != first.end_line and not is_indented:
        return ""
    if before.kind == "kind":
        return f"for what a robot can hold, write `carries {room}`"
    # Files often put short statements side by side, so the others need a further sign.
    is_joined = is_indented or (is_alone and second.column == first.end_column + 1)
    if before.kind in ("robot", "robots"):
        limits_nothing = real(capacity.children[1]) >= robots
        is_load = is_joined and (limits_nothing or before.kind == "robot")
        return f"for what a robot can hold, give its kind `carries {room}`" * is_load
    where = {"place": before.children[1:2], "label": before.children[3:]}.get(before.kind)
    if is_joined and where:
        return (
            f"to limit only those named, write `capacity {room} at {shorten(text_of(*where), 60)}`"
        )
    is_lane = is_joined and before.kind == "edge"
    return "for a single lane, give both its ends `capacity 1 at`" * is_lane


def _note_overlap(statement: Node, site: Site, report: Report) -> None:
    """Robots on neighbouring cells overlap if they are wider than a cell."""
    width = 2 * site.radius
    if not (site.frame and site.obstacles) or site.frame.cell >= width - 1e-9:
        return
    pixel = site.frame.cell / site.obstacles.scale[0]
    # One that follows another round a corner comes within a cell / √2 of it.
    apart, turning = (ceil(round(size / pixel, 9)) * pixel for size in (width, width * sqrt(2)))
    message = f"`capacity 1` keeps robots only a cell apart, which is {site.frame.cell:g} m"
    fix = f"give the map `cell {apart:g}`, or `cell {turning:g}` to part them between steps too"
    report.warn(span_of(statement), f"{message}, but they are {width:g} m wide", fix)
