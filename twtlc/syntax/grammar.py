"""Loads twtl.lark, and splits text into its terminals."""

import os
import pickle
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any
from zlib import crc32

from twtlc.syntax.tree import Node, Token

if TYPE_CHECKING:
    from lark import Lark

END = "$END"
STRAY = "STRAY"
"""The type of a character that no terminal matches."""


def grammar_text() -> str:
    """twtl.lark, which a wheel has beside this module and a checkout has at its top."""
    here = Path(__file__)
    path = here.with_name("twtl.lark")
    path = path if path.exists() else here.parents[2] / "grammar" / "twtl.lark"
    return path.read_text(encoding="utf-8")


@cache
def grammar() -> "Lark":
    """The parser's tables. They are fed tokens from `scan`, so Lark's own lexer is never run."""
    return cached_tables(grammar_text(), Path(__file__).with_name("__pycache__"))


def cached_tables(text: str, folder: Path) -> "Lark":
    """The tables for a grammar. Building them takes 0.1 s, so they are kept beside the bytecode.

    Whoever can write there can change the package's code too, so the pickle adds no risk.
    """
    import lark

    path = folder / f"lalr-{lark.__version__}-{crc32(text.encode()):08x}.pickle"
    with suppress(Exception), path.open("rb") as stream:  # a damaged file is built again
        tables: Lark = pickle.load(stream)
        return tables
    tables = _build(text)
    with suppress(OSError):  # a read-only install builds them in each run
        folder.mkdir(exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        with draft.open("wb") as stream:
            _Pickler(stream).dump(tables)
        draft.replace(path)
    return tables


class _Pickler(pickle.Pickler):
    """Saves a parser as it stands. From `Lark.save`, one takes several times as long to load."""

    def reducer_override(self, obj: Any) -> Any:
        """Refer by name to modules, and to Shift and Reduce, which Lark tells apart by identity."""
        if isinstance(obj, ModuleType):
            return import_module, (obj.__name__,)
        if isinstance(obj, str):  # Lark's tokens name the rules, and are slow to compare.
            return str, (str(obj),)
        return str(obj) if type(obj).__name__ == "Action" else NotImplemented


def _build(text: str) -> "Lark":
    from lark import Lark, lexer

    # Where interegular happens to be installed, Lark spends a second comparing terminals.
    settings = vars(lexer)
    before, settings["has_interegular"] = settings.get("has_interegular"), False
    try:
        tables = Lark(text, parser="lalr", lexer="basic", keep_all_tokens=True, tree_class=Node)
    finally:
        settings["has_interegular"] = before
    # There is less to load without the grammar's own tree, and with equal actions shared.
    del tables.grammar
    actions: dict[Any, Any] = {}
    for row in tables.parse_interactive().parser_state.parse_conf.states.values():
        row |= {symbol: actions.setdefault(action, action) for symbol, action in row.items()}
    return tables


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
