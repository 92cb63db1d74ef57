"""Names and formulas as the text that parses back to them."""

import re
from unicodedata import is_normalized

from twtlc.ir.formula import And, Constant, Formula, Hold, Label, Not, Or, Task, Then, Window

KEYWORDS = frozenset(
    {"true", "false", "True", "False", "edge", "place", "label", "closed", "robots", "task"}
    | {"mission", "relax", "edits", "lambda", "grid", "map", "cost", "time", "at", "xy", "limit"}
    | {"late", "start", "accept", "when", "credit"}
)
_NAME = re.compile(r"[^\W\d][\w']*")
_BINDING = {Or: (1, " | "), And: (2, " & "), Then: (3, " * ")}


def quote(name: str) -> str:
    r"""`name` bare if it can stand so, else in double quotes with `\"`, `\\` and `\u{…}`."""
    # The parser normalises what is typed, but not what is escaped.
    normal = is_normalized("NFC", name)
    if normal and _NAME.fullmatch(name) and name not in KEYWORDS:
        return name
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    plain = "".join(
        c if c.isprintable() and (normal or c.isascii()) and c not in "“”" else f"\\u{{{ord(c):x}}}"
        for c in escaped
    )
    return f'"{plain}"'


def show(formula: Formula, binding: int = 0) -> str:
    """A formula with no more parentheses than it needs inside an operator of that `binding`."""
    match formula:
        case Constant(value):
            return "true" if value else "false"
        case Label(name) | Task(name):
            return quote(name)
        case Not(body):
            return "!" + (f"({show(body)})" if isinstance(body, Hold | Window) else show(body, 4))
        case Hold(duration, body):
            return f"H^{duration} {show(body, 4)}"
        case Window(body, opens, closes):
            return f"[{show(body)}]^[{opens},{closes}]"
    own, joint = _BINDING[type(formula)]
    text = joint.join([show(part, own) for part in formula.parts])
    return f"({text})" if own <= binding else text


def shorten(text: str, width: int) -> str:
    """`text` cut to `width` characters, with an ellipsis where it was cut."""
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def plural(count: int, noun: str) -> str:
    """`1 step`, `2 steps`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: list[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
