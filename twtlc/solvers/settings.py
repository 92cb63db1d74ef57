"""How a solver is to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf


@dataclass(frozen=True)
class Settings:
    """`tuned` and `parameters` are SCIP's; the rest holds for every solver."""

    gap: float = 0.0
    tuned: bool = True
    parameters: Mapping[str, object] = field(default_factory=dict)
    progress: Callable[[float, float], None] | None = None
    """Called a few times a second with the best cost and the bound."""
    threads: int | None = None
    """None is as many as there are cores."""
    cutoff: float = inf
    """Only solutions that cost less than this are of interest."""
    floor: float = 0.0
    """No solution costs less than this."""
