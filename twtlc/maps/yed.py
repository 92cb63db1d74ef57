"""What yEd and yEd Live draw for a node or an edge of a GraphML file."""

import re
from html import unescape

from twtlc.maps.graph import number
from twtlc.maps.xml_data import Element

_LABELS = ("NodeLabel", "EdgeLabel", "Label", "Label.Text")
_REFERENCE = re.compile(r"\{\w+:GraphMLReference (.+)\}")
_MARKUP = re.compile(r"(?i)(<(?:br|/?p|/?div)\b[^<>]*>)|<[^<>]*>")
_ENDS = ("source", "target")

Shared = dict[str, Element]
"""The styles that yEd Live keeps once for the whole file, by their keys."""


def shared_parts(root: Element) -> Shared:
    """What the file's nodes and edges may refer to."""
    stores = (store for data in root.each("data") for store in data.each("SharedData"))
    return {
        value: part
        for store in stores
        for part in store.children
        for key, value in part.attributes.items()
        if key.rpartition("}")[2] == "Key"
    }


def drawn_parts(element: Element) -> list[Element]:
    """All that is drawn for a node or an edge, in the order of the text."""
    stack = [data for data in element.children[::-1] if data.children and data.tag == "data"]
    found = []
    while stack:
        found.append(part := stack.pop())
        children = part.children
        if part.tag == "Realizers":  # a group has one look when open and one when closed
            active = part.attributes.get("active")
            children = [each for i, each in enumerate(children) if str(i) == active] or children
        if "ViewState" not in part.tag:  # and there yEd Live keeps the closed one
            stack += children[::-1]
    return found


def text_of(parts: list[Element]) -> tuple[str, int] | None:
    """The first text as it is shown, and its line."""
    for label in (part for part in parts if part.tag in _LABELS):
        text = label.text or label.attributes.get("Text", "")
        if text[:6].lower() == "<html>":
            text = unescape(_MARKUP.sub(lambda tag: " " if tag[1] else "", text)).strip()
        if text:
            return text, label.line
    return None


def centre_of(parts: list[Element]) -> tuple[float, float] | None:
    """The middle of a node's box."""
    for part in parts:
        if part.tag in ("Geometry", "RectD"):
            box = {key.lower(): value for key, value in part.attributes.items()}
            x, y = number(box.get("x")), number(box.get("y"))
            return x + number(box.get("width", 0)) / 2, y + number(box.get("height", 0)) / 2
    return None


def arrows_of(parts: list[Element], shared: Shared) -> list[bool] | None:
    """Whether an edge has an arrow at its source, and at its target; None if it is not drawn."""
    for part in (_resolved(part, shared) for part in parts):
        if part.tag == "Arrows":
            return [part.attributes.get(end, "none") != "none" for end in _ENDS]
        if part.tag in ("PolylineEdgeStyle", "ArcEdgeStyle", "BezierEdgeStyle"):
            return [_has_arrow(part, f"{end}Arrow", shared) for end in _ENDS]
    return None


def _resolved(part: Element, shared: Shared) -> Element:
    is_reference = part.tag == "GraphMLReference"
    return shared.get(part.attributes.get("ResourceKey", ""), part) if is_reference else part


def _has_arrow(style: Element, end: str, shared: Shared) -> bool:
    """An arrow is given by its kind, by an element or by a reference to one."""
    kind = style.attributes.get(end, "none")
    arrows = [arrow for holder in style.each(f"{style.tag}.{end}") for arrow in holder.children]
    if (reference := _REFERENCE.fullmatch(kind)) and reference[1] in shared:
        arrows = [shared[reference[1]]]
    for arrow in arrows[:1]:
        given = _resolved(arrow, shared).attributes
        kind = given.get("type") or given.get("Type") or given.get("Member", "default")
    return not kind.lower().rstrip("}").endswith("none")
