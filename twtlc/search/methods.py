"""The table of methods. To add one, write its module and give it a row.

A method's module has `run(incumbent)`, a generator. It offers plans and bounds to the incumbent,
and returns when it has no more to give, at once if the mission does not suit it. Before each piece
of work it yields that piece's *effort*, in rough seconds; or `IDLE`, to sleep until the incumbent
has a new plan. Efforts are worked out from sizes, never from the clock, so every run takes the
same turns and proves the same plan.
"""

from collections.abc import Collection, Iterator
from math import inf
from typing import NamedTuple, TypeAlias

from twtlc.errors import InputError

Turns: TypeAlias = Iterator[float]
IDLE = inf


class Method(NamedTuple):
    """One way to find plans or bounds. Its module is `twtlc.search.NAME`."""

    name: str
    solver: str | None
    """The solver that it needs, if any."""
    reads_formula: bool
    """If so, it cannot honour automata that a person has edited."""
    delay: float = 0.0
    """The effort that the others have before its first turn."""


# At equal effort, the earlier row goes first.
METHODS = (
    Method("resume", None, False),
    Method("collisions", None, False),
    Method("flow", "ortools", True),
    Method("pinned", "scip", True),
    Method("routing", "ortools", True),
    Method("product", None, False, delay=0.5),
    Method("improve", None, False, delay=0.2),
    Method("exact", "scip", False),
)


def chosen(names: Collection[str], *, scip_only: bool = False) -> list[Method]:
    """The methods that a user named, or else all; with `scip_only`, none on another solver."""
    known = [method.name for method in METHODS]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no method `{unknown[0]}`; choose from {', '.join(known)}")
    barred = [m for m in METHODS if scip_only and m.solver not in (None, "scip")]
    if clash := [method for method in barred if method.name in names]:
        raise InputError(f"the method `{clash[0].name}` does not run on SCIP")
    return [
        method for method in METHODS if method.name in (names or known) and method not in barred
    ]
