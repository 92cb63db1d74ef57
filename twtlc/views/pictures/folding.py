"""Folding a large automaton for a picture: grouping states that differ only in the time left."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

_DEADLINES = re.compile(r"(?:(?<=\]\^\[)|(?<=\d,)|(?<=\d\]\+))(\d+)")
_CLOCKS = re.compile(r"(?:(?<=\]\^\[)|(?<=\d,)|(?<=\d\]\+)|(?<=H\^))(\d+)")
_TOKENS = re.compile(r'"(?:\\.|[^"\\])*"|\]\^\[[^\]]*\]| \* |[][()]')


def fold_states(states: Mapping[int, str], most: int) -> list[list[int]]:
    """Groups of states: each alone if there are at most `most`, else alike but for the time left.

    If that still leaves too many, the steps left of each hold are ignored too.
    """
    groups = [[state] for state in states]
    for clocks in (_DEADLINES, _CLOCKS):
        if len(groups) > most:
            alike = defaultdict(list)
            for state, text in states.items():
                skeleton = clocks.sub("#", text)
                # Where a long text was cut off depends on how many digits its clocks have.
                alike[skeleton[:150] if text.endswith("…") else skeleton].append(state)
            groups = list(alike.values())
    return groups


def merged_text(texts: Sequence[str]) -> str:
    """The text that a group shares, with a range such as `3…20` for each clock that varies."""
    pieces = _CLOCKS.split(texts[0])
    values = zip(*(map(int, _CLOCKS.findall(text)) for text in texts), strict=False)
    for index, clock in enumerate(values):
        if min(clock) < max(clock):
            pieces[2 * index + 1] = f"{min(clock)}…{max(clock)}"
    return "".join(pieces)


def abbreviated(text: str, width: int) -> str:
    """A state's text cut to about `width`: first its later tasks, then its windows' bodies."""
    formula, bar, modes = text.partition(" ‖ ")
    if len(formula) > width:
        formula = _first_task(formula)
    for opens, closes in reversed(_outer_windows(formula)):
        first, *rest = re.split(r" [&|*] ", formula[opens:closes], maxsplit=1)
        if len(formula) > width and rest:
            formula = f"{formula[:opens]}{first}…{formula[closes:]}"
    return formula + bar + modes


def _first_task(text: str) -> str:
    depth = 0
    for token in _TOKENS.finditer(text):
        if token[0] == " * " and depth == 0:
            return text[: token.start()] + " * …"
        depth += (token[0] in "[(") - (token[0][0] in "])")
    return text


def _outer_windows(text: str) -> list[tuple[int, int]]:
    """Where the brackets of each window that lies in no other are."""
    opened, found = [], []
    for token in _TOKENS.finditer(text):
        if token[0] == "[":
            opened.append(token.start())
        elif token[0][0] == "]" and opened:
            start = opened.pop()
            found += [] if opened else [(start, token.start())]
    return found
