"""Whether a limit cut short any of the searches behind an explanation.

Many of them settle for what they have when time runs out. Each must say so here, as its answer may
then not be the least.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from twtlc.errors import LimitError, OutOfTimeError
from twtlc.limits import seconds_left, within


@dataclass
class Record:
    """`complete` stays true until a search is cut short."""

    complete: bool = True


_record: ContextVar[Record] = ContextVar("record")


@contextmanager
def recording() -> Iterator[Record]:
    """Keep a record of the searches in a block."""
    token = _record.set(record := Record())
    try:
        yield record
    finally:
        _record.reset(token)


def cut_short() -> None:
    """Record that a search settled for an answer that it has not proved."""
    _record.get().complete = False


@contextmanager
def best_effort(share: float, seconds: float | None = None) -> Iterator[None]:
    """Give a block a `share` of the time left, at most `seconds`. A limit ends it, on record."""
    try:
        with within(seconds_left() * share), within(seconds):
            yield
    except (LimitError, OutOfTimeError):
        cut_short()
