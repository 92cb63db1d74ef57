"""The clauses that may follow a map's path."""

from dataclasses import dataclass
from math import inf

from twtlc.maps.graph import refusal
from twtlc.sources.report import Report

MEASURES = ("cost", "time", "step")
"""The clauses that every graph takes."""

_PURPOSES = {
    "cost": "names an attribute of a graph's edges",
    "time": "names an attribute of a graph's edges",
    "step": "divides the times of a graph's edges",
    "from": "names a column of an edge list",
    "to": "names a column of an edge list",
    "cell": "sizes the cells of a ROS occupancy map",
    "radius": "keeps robots off the walls of a ROS occupancy map",
    "first": "counts the robots of a MovingAI scenario",
}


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

    def allow(self, clauses: tuple[str, ...], kind: str, report: Report) -> None:
        """Refuse a clause that means nothing for this `kind` of map, or a number out of range."""
        for field, value in vars(self).items():
            clause = {"source": "from", "target": "to"}.get(field, field)
            if value is not None and clause not in clauses:
                message = f"`{clause}` {_PURPOSES[clause]}, but this is {kind}"
                raise refusal(report, 0, message, f"remove `{clause}` from the `map` statement")
            if isinstance(value, int | float) and not 0 < value < inf:
                least = "at least 0" if clause == "radius" else "greater than 0"
                if value or clause != "radius":
                    raise refusal(report, 0, f"`{clause}` must be a number that is {least}")
