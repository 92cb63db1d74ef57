"""The nodes and arcs of a routing model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from twtlc.engines.routing.clock import Moment
from twtlc.engines.routing.legs import Leg
from twtlc.solvers.constraints import Variable


@dataclass(eq=False)
class Stop:
    """A squad's robots at one place: for a call, or at the start, where they are its `members`."""

    place: int
    arrive: Moment
    leave: Moment
    robots: Variable
    most: int
    squad: int
    call: int | None = None
    members: Sequence[int] = ()
    into: list["Arc"] = field(default_factory=list)
    out_of: list["Arc"] = field(default_factory=list)
    sidestep: "Arc | None" = None
    """If the robot at a start has to move, the least that it can do with no call to make."""
    route: Variable | None = None
    """Names the route that passes, where there are jobs."""
    tolls: dict[int, Variable] = field(default_factory=dict)
    """For each zone, the steps that a robot here has spent in it at a price."""

    @property
    def visit(self) -> int:
        """The call, for a stop that is no start."""
        assert self.call is not None
        return self.call


class Arc(NamedTuple):
    """The robots that take one leg. With no `head`, it is the last that they take."""

    tail: Stop
    head: Stop | None
    leg: Leg
    robots: Variable
