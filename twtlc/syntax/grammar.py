"""Loads twtl.lark, and splits text into its terminals."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twtlc.syntax.tree import Node, Token

if TYPE_CHECKING:
    from lark import Lark

END = "$END"
STRAY = "STRAY"
"""The type of a character that no terminal matches."""


@cache
def grammar() -> "Lark":
    """The parser's tables. They are fed tokens from `scan`, so Lark's own lexer is never run."""
    from lark import Lark
    from lark.lexer import Lexer

    class NoLexer(Lexer):
        """Spares Lark's check for clashing terminals, which can take most of a second."""

        def __init__(self, _: object) -> None: ...

        def lex(self, *_: object, **__: object) -> Iterator[Any]:
            return iter(())

    here = Path(__file__)
    # A wheel has the grammar beside this module, and a checkout has it at the top.
    path = here.with_name("twtl.lark")
    if not path.exists():
        path = here.parents[2] / "grammar" / "twtl.lark"
    text = path.read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer=NoLexer, keep_all_tokens=True, tree_class=Node)


@cache
def literals() -> dict[str, str]:
    """The terminal of each keyword and each bracket or other plain mark."""
    return {t.pattern.value: t.name for t in grammar().terminals if t.pattern.type == "str"}


@cache
def _scanner() -> re.Pattern[str]:
    patterns = [(t.name, t.pattern.value) for t in grammar().terminals if t.pattern.type == "re"]
    return re.compile("|".join(f"(?P<{n}>{p})" for n, p in [*patterns, (STRAY, ".")]))


def scan(source: str, offset: int = 0, line: int = 1) -> Iterator[Token]:
    """The tokens from `offset`, which is on `line`, and then END. Keywords come as names."""
    marks = literals()
    margin = source.rfind("\n", 0, offset)
    last = Token(END, "", offset, line, offset - margin)
    for match in _scanner().finditer(source, offset):
        terminal, text, at = match.lastgroup or STRAY, match[0], match.start()
        if terminal != "SPACE":
            terminal = marks.get(text, STRAY) if terminal == STRAY else terminal
            yield (last := Token(terminal, text, at, line, at - margin))
        elif "\n" in text:
            line += text.count("\n")
            margin = at + text.rfind("\n")
    yield Token(END, "", len(source), last.line, last.column + len(last.text))
