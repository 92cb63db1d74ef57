"""Collects a file's errors, so that they are all shown at once."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from twtlc import limits
from twtlc.errors import Diagnostic, InputError, LimitError, warn
from twtlc.ir.base import Span
from twtlc.ir.mission import locate
from twtlc.ir.text import quote, shorten

MOST_ERRORS = 50
_MOST_WARNINGS = 50
_MOST_CANDIDATES = 2000


class Report:
    """The errors found so far in one text."""

    def __init__(self, file: str, source: str) -> None:
        self.file = file
        self.source = source
        self.errors: list[Diagnostic] = []
        self._warnings: list[Diagnostic] = []

    def at(self, span: Span | None, message: str, fix: str = "") -> Diagnostic:
        """A diagnostic that underlines `span`."""
        return locate(self.file, self.source, span, message, fix)

    def line(self, span: Span) -> int:
        """The number by which a message names the line on which `span` starts."""
        return span.line

    def add(self, cause: Diagnostic) -> None:
        """Note an error. Give up once there are more than anyone would read."""
        if cause not in self.errors:
            self.errors.append(cause)
        if len(self.errors) >= MOST_ERRORS:
            self.finish()

    def error(self, span: Span | None, message: str, fix: str = "") -> None:
        """Note an error at `span`."""
        self.add(self.at(span, message, fix))

    def warn(self, span: Span | None, message: str, fix: str = "") -> None:
        """Issue a warning at `span`."""
        if len(self._warnings) < _MOST_WARNINGS:
            self.warning(self.at(span, message, fix))

    def warning(self, cause: Diagnostic) -> None:
        """Issue a warning, unless it is a repeat or there are more than anyone would read."""
        if cause not in self._warnings and len(self._warnings) < _MOST_WARNINGS:
            self._warnings.append(cause)
            warn(cause)

    def require(self, limit: str, size: int, what: str, span: Span | None) -> None:
        """Refuse at once a size that is past a limit."""
        if size > getattr(limits.current(), limit):
            limits.require(limit, size, what, self.at(span, ""))

    def too_deep(self, span: Span | None) -> LimitError:
        """The refusal of a formula that nests past the limit."""
        message = f"the formula nests too deeply, past the limit of {limits.DEPTH:,} on depth"
        fix = "write a chain flat, as `a * b * c`; only nesting counts, also through tasks"
        return LimitError(self.at(span, message, fix))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the errors that a block raises, and carry on after it."""
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            for cause in error.diagnostics:
                self.add(cause)

    def finish(self) -> None:
        """Raise the errors, if there are any, in the order of the text."""
        if self.errors:
            raise InputError(*sorted(self.errors, key=lambda e: (e.file, e.line, e.column)))


def code(name: str) -> str:
    """A name as a message shows it."""
    return f"`{shorten(quote(name), 60)}`"


def nearest(name: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` is most likely a slip for."""
    from difflib import get_close_matches

    name = name.casefold()[:100]
    folded = {each.casefold()[:100]: each for each in known}
    if name in folded:
        return folded[name]
    candidates = list(folded)
    if len(candidates) > _MOST_CANDIDATES:
        # One slip leaves the head or the tail of a name as it was.
        head, tail = name[: (len(name) + 1) // 2], name[len(name) // 2 + 1 :]
        candidates = [c for c in candidates if c.startswith(head) or c.endswith(tail)]
    close = get_close_matches(name, candidates[:_MOST_CANDIDATES], 1, cutoff)
    return folded[close[0]] if close else None


def suggest(name: str, known: Collection[str], otherwise: str = "") -> str:
    """A fix for an unknown name: the nearest known one, or else the few that there are."""
    if (close := nearest(name, known)) is not None:
        return f"did you mean {code(close)}?"
    choices = f"use one of {', '.join(map(code, known))}" if 0 < len(known) <= 8 else ""
    return ", or ".join(filter(None, [choices, otherwise]))
