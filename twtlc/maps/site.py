"""What every map reader gives."""

from dataclasses import dataclass, field

from twtlc.ir.base import Span
from twtlc.ir.world import Edge, Frame
from twtlc.sources.report import Report

_CELLS_PER_PLACE = 40


@dataclass
class Site:
    """A world before anything in it is closed. Dictionaries of None are ordered sets."""

    places: dict[str, None] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    labels: dict[str, dict[str, None]] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    starts: list[str] = field(default_factory=list)
    grid: tuple[int, int] | None = None
    frame: Frame | None = None
    aliases: dict[str, str] = field(default_factory=dict)
    """Second names of places, such as the ids behind a drawing's names. None is itself a place."""
    geographic: bool = False
    """Whether positions are longitude and latitude."""
    y_down: bool = False
    """Whether positions are those of a screen, where y grows downwards."""

    def add(self, other: "Site") -> None:
        """Take in another site. Places of one name are one place."""
        self.places |= other.places
        self.edges += other.edges
        for label, at in other.labels.items():
            self.labels.setdefault(label, {}).update(at)
        self.positions |= other.positions
        self.starts += other.starts
        self.grid = self.grid or other.grid
        self.frame = self.frame or other.frame
        aliases = self.aliases | other.aliases
        self.aliases = {name: place for name, place in aliases.items() if name not in self.places}
        self.geographic |= other.geographic
        self.y_down |= other.y_down

    def nearest(self, x: float, y: float) -> str:
        """The place that `near(x, y)` names. Raises an `InputError` with no file or line."""
        from twtlc.maps.near import nearest

        return nearest(self, x, y)


def require_area(size: tuple[int, int], report: Report, span: Span | None = None) -> None:
    """Refuse a vast grid. Obstacles are no places, but pictures and printing still visit them."""
    what = f"a grid of {size[0]:,} x {size[1]:,} cells counts as one place in {_CELLS_PER_PLACE}"
    report.require("places", size[0] * size[1] // _CELLS_PER_PLACE, what, span)
