"""A blocking call to a solver, made stoppable."""

import time
from collections.abc import Callable
from contextvars import copy_context
from math import inf
from threading import Event, Thread
from typing import TypeVar

from twtlc.errors import OutOfTimeError
from twtlc.limits import seconds_left

T = TypeVar("T")

_POLL_SECONDS = 0.1
_GRACE = 2.0
"""How long a solver may take to stop. Parts of presolving heed neither clock nor request."""


def watch(
    work: Callable[[], T], stop: Callable[[], object], report: Callable[[], object] | None = None
) -> tuple[T, bool]:
    """The result of `work`, and whether Ctrl-C cut it short.

    `work` runs on another thread, and must release the GIL. This thread calls `report` ten times a
    second. At the deadline, on Ctrl-C, or if `report` raises, it calls `stop` until `work` returns.
    What `work` or `report` raised is raised here. A solver that does not stop is left behind, with
    `OutOfTimeError` or `KeyboardInterrupt`.
    """
    done = Event()
    results: list[T] = []
    failures: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    unstarted = [Thread(target=copy_context().run, args=[run], name="twtlc solver", daemon=True)]
    cause: BaseException | None = None
    give_up = inf
    while not done.is_set() and time.monotonic() < give_up:
        try:
            if cause:
                stop()  # A solver forgets a request that comes before it has begun.
                done.wait(_POLL_SECONDS / 10)
            elif unstarted:
                unstarted.pop().start()
            elif not done.wait(min(_POLL_SECONDS, max(seconds_left(), 0))):
                if seconds_left() <= 0:
                    raise OutOfTimeError
                if report:
                    report()
        except BaseException as error:
            if cause is None or isinstance(cause, OutOfTimeError):
                cause = error
            give_up = min(give_up, time.monotonic() + _GRACE)
    if results and (cause is None or isinstance(cause, OutOfTimeError | KeyboardInterrupt)):
        return results[0], isinstance(cause, KeyboardInterrupt)
    raise cause or failures[0]
