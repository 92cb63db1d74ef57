"""Tells a keyword from a name that is spelt like it. No word is reserved."""

from collections.abc import Sequence
from typing import Any

from twtlc.ir.text import KEYWORDS
from twtlc.syntax.grammar import END, literals
from twtlc.syntax.tree import Token

LOOKAHEAD = 6
"""How many tokens, from the word on, decide what it is."""

_AFTER_A_NAME = {"ARROW", "AND", "OR", "THEN"}
_YIELDING = frozenset(
    {"shipment", "shipments", "pick", "drop", "weight", "ready", "due", "in", "clearance"}
    | {"carries", "battery", "idle", "charge", "charger", "rate"}
)
"""These are keywords only where the text cannot be read without them. Files were written before
they had a meaning, and each of those has to be read as it was."""


def is_keyword(ahead: Sequence[Token], before: Sequence[Token], state: Any) -> bool:
    """Whether the first of `ahead` is a keyword, where Lark's `state` has read `before`."""
    word, following = ahead[0].text, ahead[1]
    if word in ("H", "always"):
        return following.text == "^"
    table, stack = state.parse_conf.states, state.state_stack
    choices, terminal = table[stack[-1]], literals()[word]
    if terminal not in choices:
        return False
    if "NAME" not in choices or word.lower() in ("true", "false"):
        return True
    last = before[-1].type if before else ""
    if word in KEYWORDS and last != "ALL":
        return following.type not in _AFTER_A_NAME and not (following.type == END and not before)
    if word == "all" and last != "BY" and following.text in KEYWORDS - {"at"}:
        return False  # a label that ends its statement
    tokens = list(ahead)
    for names in (_YIELDING, frozenset[str]()):
        as_keyword = 0 if word in names else _progress(table, stack, terminal, tokens, names)
        as_name = _progress(table, stack, "NAME", tokens, names)
        if len(tokens) in (as_keyword, as_name):
            break
    # If neither reading holds, the mistake is best told of the one that gets further.
    return as_keyword >= as_name


def _progress(
    table: Any, stack: list[int], terminal: str, tokens: list[Token], names: frozenset[str]
) -> int:
    """Simulate the LALR parser: how many of `tokens` it accepts, if the first is a `terminal`
    and none of `names` is a keyword.
    """
    stack = list(stack)
    while True:
        if terminal not in table[stack[-1]]:
            return 0
        _, rule = table[stack[-1]][terminal]
        if isinstance(rule, int):  # a shift, to this state
            stack.append(rule)
            break
        if rule.origin.name == "start":
            return len(tokens)
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table[stack[-1]][rule.origin.name][1])
    if len(tokens) == 1:
        return 1
    readings = {tokens[1].type}
    if tokens[1].type == "NAME" and tokens[1].text not in names:
        readings.add(literals().get(tokens[1].text, "NAME"))
    return 1 + max(_progress(table, stack, each, tokens[1:], names) for each in readings)
