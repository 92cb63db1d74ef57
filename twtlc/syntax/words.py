"""Words as people type them: `A A,B - C`."""

from collections.abc import Iterator
from itertools import groupby

from twtlc.ir.base import Span
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Word
from twtlc.ir.text import shorten
from twtlc.sources.report import Report, code, suggest
from twtlc.sources.text import tidy
from twtlc.syntax.grammar import END, scan
from twtlc.syntax.tree import Token, span_of
from twtlc.syntax.values import name_of

_EMPTY = ("-", "–", "—", "−", "∅")
_SPELLING = "write a word like `A A,B - C`: spaces part the steps, and `-` is a step with no label"


def parse_word(text: str, mission: Mission | None = None, file: str = "", line: int = 0) -> Word:
    """One word. If `mission` has a world, its labels are the only ones allowed."""
    # Blank lines before it give the word its own line's number in messages.
    reader = _WordReader("\n" * max(line - 1, 0) + tidy(text), mission, file or "<word>")
    word = reader.word(list(reader.tokens()))
    reader.report.finish()
    return word


def parse_words(text: str, mission: Mission | None = None, file: str = "") -> list[Word]:
    """One word for each line that holds more than a comment."""
    reader = _WordReader(tidy(text), mission, file or "<words>")
    words = [reader.word(list(line)) for _, line in groupby(reader.tokens(), lambda t: t.line)]
    reader.report.finish()
    return words


class _WordReader:
    def __init__(self, source: str, mission: Mission | None, file: str) -> None:
        self.report = Report(file, source)
        self.world = mission.world if mission else None
        self.read = set(mission.labels) if mission else set()
        self.seen: set[str] = set()

    def tokens(self) -> Iterator[Token]:
        return (token for token in scan(self.report.source) if token.type != END)

    def word(self, tokens: list[Token]) -> Word:
        letters: list[set[str]] = []
        for index, token in enumerate(tokens):
            before = tokens[index - 1] if index else None
            joined = before is not None and before.text == ","
            apart = before is None or before.offset + len(before.text) < token.offset
            if token.type in ("NAME", "STRING") and (joined or apart):
                letters += [] if joined else [set()]
                letters[-1].add(self.label(token))
            elif token.text in _EMPTY and apart and not joined:
                letters.append(set())
            elif not (token.text == "," and _parts_labels(tokens, index)):
                message = f"`{shorten(token.text, 40)}` cannot stand here in a word"
                self.report.error(span_of(token), message, _SPELLING)
                break
        return tuple(tuple(sorted(letter)) for letter in letters)

    def label(self, token: Token) -> str:
        name = name_of(token)
        if name not in self.seen:
            self.seen.add(name)
            self.check(name, span_of(token))
        return name

    def check(self, name: str, span: Span) -> None:
        if self.world and name not in self.world.labels:
            fix = suggest(name, self.world.labels, "use a label that the mission declares")
            self.report.error(span, f"unknown label {code(name)}", fix)
        elif not self.world and name not in self.read:
            alike = [label for label in self.read if label.casefold() == name.casefold()]
            if alike:
                message = f"the mission does not read {code(name)}: names are case-sensitive"
                self.report.warn(span, message, suggest(name, sorted(alike)))


def _parts_labels(tokens: list[Token], index: int) -> bool:
    """Whether the comma at `index` has a label before it and anything after it."""
    return 0 < index < len(tokens) - 1 and tokens[index - 1].type in ("NAME", "STRING")
