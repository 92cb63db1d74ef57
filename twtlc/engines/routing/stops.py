"""The nodes and arcs of a routing model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from twtlc.engines.routing.clock import Time
from twtlc.engines.routing.legs import Leg
from twtlc.solvers.constraints import Variable


@dataclass(eq=False)
class Stop:
    """A squad's robots at one place: for a service, or as the `members` at their start."""

    place: int
    arrive: Time
    leave: Time
    robots: Variable
    most: int
    squad: int
    service: int | None = None
    members: Sequence[int] = ()
    into: list["Arc"] = field(default_factory=list)
    out_of: list["Arc"] = field(default_factory=list)
    route: Variable | None = None
    """Names the route that passes, where there are jobs."""
    tolls: dict[int, Variable] = field(default_factory=dict)
    """For each zone, the steps that a robot here has spent in it at a price."""


class Arc(NamedTuple):
    """The robots that take one leg. With no `head`, it is the last that they take."""

    tail: Stop
    head: Stop | None
    leg: Leg
    robots: Variable
