"""The clauses that may follow a map's path."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MapOptions:
    """What a `map` statement says about how to read its file. None where it says nothing."""

    cost: str | None = None
    time: str | None = None
    """The attributes or columns that give an edge's cost and time."""
    source: str | None = None
    target: str | None = None
    """The columns named after `from` and `to`."""
    step: float | None = None
    """How much of the time attribute one step lasts."""
    cell: float | None = None
    radius: float | None = None
    """The side of a cell and the robot's radius, in an occupancy map's metres."""
    first: int | None = None
    """How many of a scenario's robots to take."""
