"""What `explain` and `tradeoff` find."""

from typing import Literal

from msgspec import Struct

from twtlc.ir.mission import Pictured
from twtlc.ir.plan import Plan


class Part(Struct, frozen=True):
    """A piece of the mission's text."""

    text: str
    line: int
    column: int
    end_line: int
    end_column: int


class Repair(Struct, frozen=True):
    """An edit that gives the mission a plan. `mission` is the whole file after it."""

    kind: Literal["deadline", "robots", "reopen", "drop"]
    text: str
    mission: str
    cost: float
    """The cost of a checked plan for the repaired mission."""


class Explanation(Struct, frozen=True):
    """Why a mission has no plan. If it has one, `feasible` is true and the rest is empty."""

    feasible: bool
    conflict: tuple[Part, ...] = ()
    """Parts that cannot hold together, though any fewer of them can."""
    reason: str = ""
    repairs: tuple[Repair, ...] = ()
    complete: bool = True
    """False if a limit cut it short: the conflict may not be minimal, or a repair missing."""
    source: str = ""
    """The text that the parts point into and the repairs start from."""


class Tradeoff(Pictured, frozen=True, omit_defaults=False):
    """The plans that no other beats in both control and revision cost, by rising revision cost."""

    points: tuple[Plan, ...]
    complete: bool = True
    """False if time ran out before every point was found and proved."""
