"""What twtlc raises and warns about."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a terminal shows it and never obeys it."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass(frozen=True)
class Diagnostic:
    """One cause, at one place. Lines and columns count from 1; 0 means unknown."""

    message: str
    file: str = ""
    line: int = 0
    column: int = 0
    width: int = 1
    source_line: str = ""
    fix: str = ""

    def render(self, severity: str) -> str:
        """The place and the message, then the line with a caret under the cause, then the fix."""
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        lines = [printable(f"{place}{': ' if place else ''}{severity}: {self.message}")]
        if self.source_line:
            lines += self.excerpt()
        if self.fix:
            lines.append(f"  fix: {printable(self.fix)}")
        return "\n".join(lines)

    def excerpt(self) -> list[str]:
        """The source line, cut to the part around the cause, and its underline."""
        text = self.source_line.replace("\t", " ")
        at = max(self.column - 1, 0)
        first = max(at - 50, 0) if len(text) > 110 else 0
        before = ("…" if first else "") + printable(text[first:at])
        cause = printable(text[at : min(at + self.width, first + 110)])
        after = printable(text[at + self.width : first + 110])
        more = "…" if len(text) > first + 110 else ""
        return [
            f"  {self.line} | {before}{cause}{after}{more}",
            f"  {' ' * len(str(self.line))} | {' ' * _cells(before)}{'^' * max(_cells(cause), 1)}",
        ]


def _cells(text: str) -> int:
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)


class InputError(ValueError):
    """Bad input, or input past a limit. `diagnostics` lists every cause that was found."""

    def __init__(self, *causes: Diagnostic | str) -> None:
        self.diagnostics = tuple(Diagnostic(c) if isinstance(c, str) else c for c in causes)
        super().__init__("\n".join(cause.render("error") for cause in self.diagnostics))

    def __reduce__(self) -> tuple[type, tuple[Diagnostic, ...]]:  # For process pools.
        return type(self), self.diagnostics


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    """The error for an argument that is not even of the right kind."""
    found = "None" if value is None else type(value).__name__
    return TypeError(f"{name} must be {wanted}, not {found}")


class LimitError(InputError):
    """Input that is well formed but larger than a stated limit."""


class FaultError(RuntimeError):
    """twtlc caught itself in a mistake. The input is not to blame."""


class OutOfTimeError(TimeoutError):
    """The time limit ran out."""


class MissionWarning(UserWarning):
    """Something legal that is probably not what was meant."""

    def __init__(self, cause: Diagnostic) -> None:
        self.diagnostic = cause
        super().__init__(cause.render("warning"))

    def __reduce__(self) -> tuple[type, tuple[Diagnostic]]:
        return type(self), (self.diagnostic,)


class FaultWarning(MissionWarning):
    """twtlc caught itself in a mistake, and went on without the part that made it."""


def report_fault(what: str) -> None:
    """Issue a `FaultWarning`. It is never diverted."""
    cause = Diagnostic(f"a fault in twtlc: {what}", fix="please report this, with the mission")
    warnings.warn(FaultWarning(cause), None, 2)


@contextmanager
def dispensable(what: str) -> Iterator[None]:
    """A block that a checked plan can do without. If it crashes, `what` is reported as a fault."""
    try:
        yield
    except OutOfTimeError:
        pass
    except Warning:  # The caller has asked for warnings to be raised.
        raise
    except Exception as error:
        report_fault(f"{what} ({type(error).__name__}: {error})")


_listener: ContextVar[Callable[[Diagnostic], object] | None] = ContextVar("listener", default=None)


def warn(cause: Diagnostic | str) -> None:
    """Issue a `MissionWarning`, unless warnings are diverted."""
    cause = Diagnostic(cause) if isinstance(cause, str) else cause
    if listener := _listener.get():
        listener(cause)
    else:
        warnings.warn(MissionWarning(cause), None, 2)


@contextmanager
def diverted_warnings(to: Callable[[Diagnostic], object] = lambda _: None) -> Iterator[None]:
    """Drop a block's warnings, or hand them `to` a function. Other threads keep theirs, which they
    would not under `warnings.catch_warnings`.
    """
    token = _listener.set(to)
    try:
        yield
    finally:
        _listener.reset(token)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` is the best that it had found."""

    def __init__(self, result: object) -> None:
        self.result = result
        super().__init__()

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return type(self), (self.result,)
