"""A mission's text, and edits to it."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.analysis.parts import offsets
from twtlc.ir.base import Span
from twtlc.ir.mission import Mission
from twtlc.ir.text import shorten
from twtlc.sources.report import Report
from twtlc.syntax import parse
from twtlc.syntax.parser import parse_trees
from twtlc.syntax.tree import Node


class Splice(NamedTuple):
    """New text for the stretch from `first` up to `end`."""

    first: int
    end: int
    text: str


def reparsed(mission: Mission, text: str) -> Mission:
    """The mission of another text, with what the text does not say kept."""
    found = parse(text, file=mission.file, folder=Path(mission.file).parent)
    since = {name: each.since for name, each in mission.shipments.items()}
    shipments = {name: replace(s, since=since.get(name, 0)) for name, s in found.shipments.items()}
    return replace(found, weight=mission.weight, past=mission.past, shipments=shipments)


def splice(mission: Mission, span: Span | None, text: str) -> Splice:
    """New text for a span."""
    return Splice(*offsets(mission.source, span), text)


def edited(mission: Mission, splices: Iterable[Splice], added: Iterable[str] = ()) -> Mission:
    """The mission after some splices that do not overlap, with statements `added` at its end."""
    source = mission.source
    for first, end, text in sorted(splices, reverse=True):
        source = source[:first] + text + source[end:]
    for statement in added:
        source = f"{source.rstrip()}\n{statement}\n"
    return reparsed(mission, source)


def text_at(mission: Mission, span: Span | None) -> str:
    """The text of a span."""
    return mission.source[slice(*offsets(mission.source, span))]


def quoted(mission: Mission, span: Span | None) -> str:
    """The text of a span, on one short line."""
    return shorten(" ".join(text_at(mission, span).split()), 60)


def statements(mission: Mission, *kinds: str) -> list[Node]:
    """The syntax trees of the statements of some kinds."""
    trees = parse_trees(Report(mission.file, mission.source)).trees
    return [tree for tree in trees if isinstance(tree, Node) and tree.kind in kinds]
