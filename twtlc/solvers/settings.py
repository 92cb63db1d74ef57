"""How a solver is to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from numbers import Integral

from twtlc.errors import wrong_type
from twtlc.limits import amount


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
    scip_only: bool = False
    """Whether a method that can do without another solver has to."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", 0.0 if self.gap is None else amount("gap", self.gap))
        if self.threads is not None:
            if not isinstance(self.threads, Integral):
                raise wrong_type("threads", "a whole number", self.threads)
            object.__setattr__(self, "threads", int(amount("threads", self.threads, least=1)))
        if self.progress and not callable(self.progress):
            raise wrong_type("progress", "a function of the cost and the bound", self.progress)
        if not isinstance(self.parameters, Mapping):
            raise wrong_type("scip", "a dictionary of SCIP's parameters", self.parameters)
