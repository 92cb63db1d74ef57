"""Says what a syntax error is, in the user's terms, and how to mend it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias
from unicodedata import name as character_name

from twtlc.ir.text import shorten
from twtlc.sources.report import nearest
from twtlc.syntax.grammar import END, STRAY, literals, scan
from twtlc.syntax.tree import Token

STATEMENTS = {
    "edge": "edge base <-> hall cost 2 time 3",
    "place": "place hall xy 2.5 1",
    "label": "label A at hall, lab",
    "closed": "closed roof, hall -> lab, (2,2)..(4,2)",
    "robots": "robots 2 at base, 1 at hall",
    "robot": "robot scout drone at roof",
    "kind": "kind drone has camera, radio cost 2 time 1",
    "capacity": "capacity 4 at base, hall",
    "clearance": "clearance 1",
    "charger": "charger at base, roof rate 10",
    "shipment": "shipment p from Shelf to Dock weight 2 time 3 ready 10 due 90",
    "shipments": 'shipments "orders.csv"',
    "clock": "clock cost 0.5",
    "grid": "grid 16 x 12",
    "map": 'map "site.yaml" cost weight time duration',
    "task": "task survey = [H^2 A]^[0,6]",
    "mission": "mission [H^2 A]^[0,6] * [B & !C]^[0,4]",
    "relax": "relax A -> B cost 2",
    "edits": "edits spare { start s  accept s  s -> s  s -> s when B credit A cost 1 }",
    "lambda": "lambda 0.5",
}
"""Each statement's keyword, with an example."""

_UNTIL = "for `A` until `B`, with `B` by step 10, write `[B]^[0,10] while (A | B)`"
_EVENTUALLY = "for `A` at some step up to 10, write `[A]^[0,10]`"
_ALWAYS = "for `A` at every step up to 10, write `H^10 A`, or `always^[0,10] A`"
_NEXT = "for `A` at the next step, write `true * A`"
_LTL = {
    **dict.fromkeys(["F", "◇", "◊", "♢", "⋄", "<>", "eventually"], _EVENTUALLY),
    **dict.fromkeys(["G", "□", "◻", "[]"], _ALWAYS),
    **dict.fromkeys(["GF", "FG"], f"{_EVENTUALLY}; {_ALWAYS}"),
    **dict.fromkeys(["X", "○", "◯", "next"], _NEXT),
    **dict.fromkeys(["U", "R", "until"], _UNTIL),
    "W": f"{_ALWAYS}; {_UNTIL}",
}
_SPELLINGS = {"and": "&", "or": "|", "not": "!", "then": "*", "~": "!", "+": "|"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OF_ROBOTS = ("robots", "robot", "capacity", "label", "charger")
_WINDOW = "write a window as `[A]^[0,5]`"
_HOLD = "write a hold as `H^2 A`"


@dataclass
class Mistake:
    """A token that the grammar does not allow."""

    before: list[Token]
    """The tokens of its statement that did parse."""
    token: Token
    expected: set[str]
    rest: str
    """The text from the token on, or enough of it."""

    def back(self, count: int) -> str:
        """The text of the token `count` places before, if the statement has one."""
        return self.before[-count].text if count <= len(self.before) else ""

    def expects(self, literal: str) -> bool:
        """Whether a keyword or a mark could have come next."""
        return literals()[literal] in self.expected

    def starts_line(self) -> bool:
        """Whether the token is the first of its line or of the text."""
        return not self.before or self.before[-1].line < self.token.line

    def in_formula(self) -> bool:
        """Whether an operand or an operator of a formula could have come next."""
        return bool({"NOT", "AND"} & self.expected)


Explanation: TypeAlias = tuple[Token, str, str]
"""The token to underline, the message and the fix."""


def explain(mistake: Mistake, source: str) -> Explanation:
    """The most likely cause of a syntax error."""
    ahead = [t.text for t in islice(scan(source, mistake.token.offset), 1, 2)]
    causes: list[Callable[[Mistake, str], Explanation | None]] = [
        _unfinished,
        _other_logic,
        _count_or_by,
        _capacity_as_load,
        _misspelt_keyword,
        _window_or_hold,
        _bracket,
        _unquoted,
        _stray,
    ]
    found = (cause(mistake, "".join(ahead)) for cause in causes)
    return next(filter(None, found), None) or _unexpected(mistake)


def _unfinished(mistake: Mistake, _: str) -> Explanation | None:
    """A statement that stops short takes the keyword of the next one for a name."""
    if len(mistake.before) < 2 or mistake.back(1) not in STATEMENTS:
        return None
    last, keyword = mistake.before[-2:]
    if last.line == keyword.line:
        return None
    return last, f"the statement stops short after `{last.text}`", _example(mistake)


def _other_logic(mistake: Mistake, ahead: str) -> Explanation | None:
    token, text = mistake.token, mistake.token.text
    if not mistake.in_formula() or text in STATEMENTS:
        return None
    suspects = [(token, text + ahead), (token, text)]
    if mistake.before and not mistake.starts_line():
        previous = mistake.before[-1]
        suspects.append((previous, previous.text + text))
        if text in ("(", "[", "_") or token.type in ("NAME", "NOT", "STRING", "H"):
            suspects += [(previous, previous.text), (previous, previous.text.removesuffix("_"))]
    for suspect, word in suspects:
        if word == "always":
            return suspect, "`always` needs bounds, as TWTL needs a deadline", _ALWAYS
        if word in _LTL:
            return suspect, f"`{word}` is not a TWTL operator: TWTL needs a deadline", _LTL[word]
        if word.lower() in _SPELLINGS:
            return suspect, f"`{word}` is not an operator", f"write `{_SPELLINGS[word.lower()]}`"
    if (
        (token.type in ("ARROW", "BOTH") and "NOT" not in mistake.expected)
        or text + ahead == "=>"
        or text in ("⇒", "⟹")
    ):
        return token, "a formula has no implication", "for `A` implies `B`, write `!A | B`"
    compares = text in ("<", ">", "=", "≤", "≥", "≠") or text + ahead == "!="
    if compares and len(mistake.before) == 1 and text == "=" and ahead[:1] not in "=0123456789":
        return token, "a task's definition starts with `task`", f"write `{STATEMENTS['task']}`"
    if compares:
        return token, "a formula reads labels, and cannot compare numbers", _comparison(mistake)
    return None


def _comparison(mistake: Mistake) -> str:
    """How to write `A >= 2`, whether `A` is a label or a coordinate."""
    region = "label the region where it holds, as in `label Far at (3,0)..(9,9)`"
    rest = re.match(r"([<>=≤≥≠!]=?)\s*([0-9]{1,9})\b(?!\.[0-9])", mistake.rest)
    if not (rest and mistake.before and mistake.before[-1].type in ("NAME", "STRING")):
        return f"to count robots write `2 at A`; for a position, {region}"
    label, number = shorten(mistake.back(1), 40), int(rest[2])
    enough = f"{number} at {label}" if number else "true"
    more = f"{number + 1} at {label}"
    counts = {">=": enough, "≥": enough, ">": more, "<": f"!({enough})"}
    counts |= dict.fromkeys(["<=", "≤"], f"!({more})")
    counts |= dict.fromkeys(["!=", "≠"], f"!({enough}) | {more}")
    count = counts.get(rest[1], f"{enough} & !({more})".removeprefix("true & "))
    return f"to count robots write `{count}`; for a position, {region}"


def _count_or_by(mistake: Mistake, _: str) -> Explanation | None:
    token, last = mistake.token, mistake.back(1)
    types = [each.type for each in mistake.before[-3:]]
    if "BY" in types and token.type in ("AND", "OR", "THEN"):
        fix = f"put it in parentheses, as in `([A]^[0,5] by one) {token.text} [B]^[0,5]`"
        return token, f"`by` binds loosest, so no `{token.text}` can follow it", fix
    if types[-1:] == ["BY"]:
        fix = "write `by one`, `by all`, `by camera` or `by all camera`"
        return mistake.before[-1], "`by` must say who does it", fix
    if types[-1:] in (["AT"], ["EACH"]) and token.text == "(":
        fix = "label the places first, as in `label A at (3,4), hall`, and write `2 at A`"
        return token, "robots are counted at one label", fix
    if mistake.before and mistake.before[0].text == "robot" and mistake.back(2) == "at":
        return mistake.before[0], "`robot` needs a name", f"with none, write `robots 1 at {last}`"
    if mistake.in_formula() and types[-1:] == ["NAME"] and token.text in ("@", ":"):
        return token, f"`{token.text}` has no use here", f"write `{shorten(last, 40)} at A`"
    if mistake.in_formula() and last == "at" and token.type in ("NAME", "STRING"):
        label = shorten(token.text, 40)
        fix = f"write `{label}` for any robot, or `2 at {label}`, or `r1 at {label}`"
        return mistake.before[-1], "a count says how many robots, or which, before `at`", fix
    if not mistake.expects("at") or mistake.in_formula() or mistake.before[0].text in _OF_ROBOTS:
        return None
    if types[-1] == "NUMBER":
        fix = f'write `{last} at A`; a label that is a number stands in double quotes: `"{last}"`'
        return mistake.before[-1], "a number in a formula starts a count of robots", fix
    if types[-2:-1] in (["NUMBER"], ["ALL"]):
        number, name = mistake.back(2), shorten(last, 40)
        fix = f"write `{number} at {name}`, or with a trait `{number} camera at {name}`"
        if last in ("in", "on", "robots", "robot", "x", "of"):
            fix = f"write `{number} at A`, or with a trait `{number} camera at A`"
        return mistake.before[-1], "a count needs `at` before its label", fix
    return None


def _capacity_as_load(mistake: Mistake, _: str) -> Explanation | None:
    """`capacity` starts a statement, so inside a `kind` it cuts off the clauses after it."""
    if (word := mistake.token.text) in ("carries", "battery", "idle") and mistake.expects("charge"):
        return mistake.token, f"`{word}` belongs to a kind", f"write `kind tug {word} 4`"
    is_clause = mistake.back(2) == "capacity" and mistake.token.text in (
        "battery",
        "has",
        "cost",
        "time",
        "for",
    )
    is_trait = mistake.back(1) == "capacity" and mistake.before[0].text == "kind"
    if not (is_clause or is_trait):
        return None
    fix = "for a robot's load, write `kind agv carries 2`; for places, `capacity 2 at hall`"
    return mistake.before[-1 - is_clause], "`capacity` limits the robots on a place", fix


def _misspelt_keyword(mistake: Mistake, _: str) -> Explanation | None:
    token = mistake.token
    keywords = [word for word in literals() if len(word) > 1 and mistake.expects(word)]
    if len(mistake.before) == 1 and mistake.before[0].type == "NAME":
        # The first word of the text passed for the start of a bare formula.
        token, keywords = mistake.before[0], list(STATEMENTS)
    elif mistake.expected == {"ARROW"} and mistake.before[0].text == "edits":
        token, keywords = mistake.before[-1], ["start", "accept", "when", "credit", "cost"]
    elif mistake.in_formula() and token.type in ("NAME", "STRING") and not mistake.starts_line():
        if verb := nearest(mistake.back(1), ["pick", "drop"], 0.65):
            token, keywords = mistake.before[-1], [verb] * (verb != mistake.back(1))
    elif not mistake.starts_line() and nearest(token.text, set(keywords) - set(STATEMENTS), 0.65):
        keywords = [word for word in keywords if word not in STATEMENTS]  # a clause is likelier
    if token.type == "NAME" and (close := nearest(token.text, keywords, 0.65)):
        return token, f"`{shorten(token.text, 40)}` is not a keyword", f"did you mean `{close}`?"
    return None


def _window_or_hold(mistake: Mistake, ahead: str) -> Explanation | None:
    token, text, last = mistake.token, mistake.token.text, mistake.back(1)
    if text == "]" and (mistake.back(3), mistake.back(2)) == ("^", "["):
        fix = f"write `^[0,{last}]` for a deadline, or `^[{last},{last}]` for that step only"
        return token, "a window needs two bounds: when it opens and when it closes", fix
    if mistake.expected == {literals()["^"]}:
        return mistake.before[-1], "this window has no bounds", _WINDOW
    if last == "^" and mistake.back(2) == "H":
        return token, "a hold needs a whole number of steps after `H^`", _HOLD
    if last == "^":
        return token, "a window's bounds stand in square brackets", _WINDOW
    if text == "^" and mistake.in_formula():
        fix = f"for `and` write `&`; {_HOLD if ahead.isdigit() else _WINDOW}"
        return token, "`^` stands only after `H` or after a window's closing bracket", fix
    if mistake.in_formula() and not mistake.starts_line() and re.fullmatch(r"Hˆ?\w*", last):
        lacks_caret = not last[1:].lstrip("ˆ_").isalpha() and token.type != END
        if lacks_caret and text not in (*_CLOSERS.values(), *STATEMENTS):
            return mistake.before[-1], "a hold needs `^` after the `H`", _HOLD
    if mistake.expects(",") and mistake.back(3) == "^":
        return token, "a comma parts a window's bounds", _WINDOW
    if mistake.expected == {"NUMBER"} and "^" in (mistake.back(2), mistake.back(4)):
        return token, "a window's bounds are whole numbers of steps", _WINDOW
    return None


def _bracket(mistake: Mistake, _: str) -> Explanation | None:
    token, opened = mistake.token, []
    for each in mistake.before:
        if each.text in _CLOSERS:
            opened.append(each)
        elif each.text in _CLOSERS.values():
            opened.pop()
    closes = token.text in _CLOSERS.values()
    if not opened:
        complete = closes and END in mistake.expected
        return (token, f"this `{token.text}` closes nothing", "remove it") if complete else None
    opener = opened[-1]
    closer = _CLOSERS[opener.text]
    ended = closes or token.type == END or token.text in STATEMENTS
    if ended and mistake.expects(closer):
        fix = f"add `{closer}` after `{shorten(mistake.back(1), 40)}`"
        return opener, f"this `{opener.text}` is never closed", fix
    if mistake.back(1) in STATEMENTS and opener.text == "{":
        return opener, "this `{` is never closed", "add `}` after the last transition"
    return None


def _unquoted(mistake: Mistake, ahead: str) -> Explanation | None:
    token, last = mistake.token, mistake.back(1)
    if mistake.expected == {"STRING"} and token.type != END and token.text not in '"“”„':
        if last == "shipments":
            return token, "a table's path stands in double quotes", _example(mistake)
        return token, "a map's path stands in double quotes", 'write `map "site.yaml"`'
    if not mistake.before or mistake.starts_line():
        return None
    previous = mistake.before[-1]
    if previous.offset + len(last) < token.offset:
        return None
    if previous.type == "NUMBER" and token.text == "," and ahead.isdigit():
        return token, "a number takes a decimal point, not a comma", f"write `{last}.{ahead}`"
    dashed = previous.type == "NAME" and token.text[:1] == "-" and ahead not in ("-", ">")
    whole = last + token.text + (ahead if token.text == "-" else "")
    if (dashed and token.type != "ARROW") or (previous.type, token.type) == ("NUMBER", "NAME"):
        message = f"`{shorten(whole, 40)}` is neither a name nor a number"
        return previous, message, 'put such a name in double quotes, as in `"2nd-floor"`'
    return None


def _stray(mistake: Mistake, _: str) -> Explanation | None:
    token, text = mistake.token, mistake.token.text
    if token.type != STRAY or ("ARROW" in mistake.expected and text in "<-=>"):
        return None
    if text in '"“”„':
        return token, "this quote is never closed", 'end the name with `"` on the same line'
    if text in "'‘’`":
        return token, "names stand in double quotes, not single ones", 'write `"loading dock"`'
    if text in ";:":
        return token, f"`{text}` has no use here", "remove it: white space parts statements"
    if text in "/%":
        return token, f"`{text}` has no use here", "start a comment with `//` or `#`"
    called = "" if text.isascii() else f" ({character_name(text, 'unnamed').lower()})"
    return token, f"`{text}`{called} has no use here", _example(mistake)


def _unexpected(mistake: Mistake) -> Explanation:
    token, expected = mistake.token, mistake.expected
    found = "the end of the text" if token.type == END else f"`{shorten(token.text, 40)}`"
    fix = _example(mistake)
    opens_formula = token.type in ("NAME", "STRING", "NOT", "H") or token.text in ("(", "[")
    if "NOT" in expected:
        wanted = "a formula" if mistake.before else "a statement or a formula"
    elif token.text in STATEMENTS and END in expected:
        return mistake.before[0], "this formula is part of no statement", "put `mission` before it"
    elif mistake.expects("edge") and mistake.starts_line():
        wanted = "a statement"
        fix = f"start it with one of {', '.join(STATEMENTS)}"
        if token.text in ("(", "[", "H", "!"):
            fix = "put `mission` before the formula, or join it to the last with `&`, `|` or `*`"
    elif "AND" in expected and opens_formula:
        wanted, fix = "an operator", "join formulas with `&` (and), `|` (or) or `*` (then)"
    else:
        wanted = _choices(expected)
    if mistake.before and END not in expected and token.text in STATEMENTS:
        token = mistake.before[-1]
        return token, f"expected {wanted} after `{shorten(token.text, 40)}`", fix
    return token, f"expected {wanted}, but found {found}", fix


def _choices(expected: set[str]) -> str:
    named = {"NAME": "a name", "NUMBER": "a number", "AND": "an operator"}
    named |= {"ARROW": "`->`", "BOTH": "`<->`", "DOTS": "`..`"}
    named |= {name: f"`{text}`" for text, name in literals().items() if text not in STATEMENTS}
    named[END] = "the end of the statement"
    *others, last = [words for name, words in named.items() if name in expected] or ["a path"]
    return f"{', '.join(others)} or {last}" if others else last


def _example(mistake: Mistake) -> str:
    keyword = mistake.before[0].text if mistake.before else ""
    example = STATEMENTS.get(keyword, STATEMENTS["mission"].removeprefix("mission "))
    return f"write it like `{example}`"
