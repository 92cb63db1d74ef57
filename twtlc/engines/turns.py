"""What a method is.

Its module has two functions of the `Incumbent`:

- `objection` says why the method does not support the mission, or is None if it does.
- `run` is a generator. It offers plans and bounds, and returns when it has no more to give. Before
  each piece of work it yields that piece's *effort*, in rough seconds; or `IDLE`, to sleep until
  there is a new plan. If the work turns out to be too large, it raises `StandAsideError`.

Efforts are worked out from sizes, never from the clock, so every run takes the same turns and
proves the same plan.
"""

from collections.abc import Iterator
from math import inf
from typing import TypeAlias

Turns: TypeAlias = Iterator[float]
IDLE = inf


class StandAsideError(Exception):
    """A method stops, for the reason given. What it has handed in stays true."""
