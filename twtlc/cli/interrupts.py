"""Ctrl-C in a command: it stops the work, but never loses a result that has been found."""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from types import FrameType

_PATIENCE = 5.0
"""A second Ctrl-C within this many seconds of the first is ignored."""


class CtrlC:
    """The SIGINT handler of one command. While it is `held`, a first Ctrl-C is only noted."""

    def __init__(self) -> None:
        self.heard_at = -inf
        self.held = False

    @property
    def heard(self) -> bool:
        """Whether Ctrl-C was pressed."""
        return self.heard_at > -inf

    def __call__(self, _: int, frame: FrameType | None) -> None:
        if time.monotonic() < self.heard_at + _PATIENCE:
            return
        if _fragile(frame):
            _thread.start_new_thread(_press_again, ())
            return
        first, self.heard_at = not self.heard, time.monotonic()
        if not (self.held and first):
            raise KeyboardInterrupt


def _fragile(frame: FrameType | None) -> bool:
    """Whether an exception here would be lost, or leave a package half loaded."""
    while frame:
        if frame.f_code.co_name in ("__del__", "_find_and_load"):
            return True
        frame = frame.f_back
    return False


def _press_again() -> None:
    time.sleep(0.02)
    _thread.interrupt_main()


@contextmanager
def handling_ctrl_c() -> Iterator[CtrlC]:
    """Handle Ctrl-C in a block. After one, the process is ending, and ignores any more."""
    handler, usual = CtrlC(), signal.default_int_handler
    on_main = threading.current_thread() is threading.main_thread()
    if not on_main or signal.getsignal(signal.SIGINT) is not usual:
        yield handler
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield handler
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN if handler.heard else usual)


def ctrl_c_was_pressed() -> bool:
    """Whether the user has asked the running command to stop."""
    handler = signal.getsignal(signal.SIGINT)
    return isinstance(handler, CtrlC) and handler.heard


@contextmanager
def undisturbed() -> Iterator[None]:
    """Let a block that writes a result finish. A first Ctrl-C changes only the exit code."""
    handler = signal.getsignal(signal.SIGINT)
    handler = handler if isinstance(handler, CtrlC) else CtrlC()
    before, handler.held = handler.held, True
    try:
        yield
    finally:
        handler.held = before
