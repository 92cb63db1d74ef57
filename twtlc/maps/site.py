"""What every map reader gives."""

from dataclasses import dataclass, field

from twtlc.ir.world import Edge


@dataclass
class Site:
    """A world before anything in it is closed. Dictionaries of None are ordered sets."""

    places: dict[str, None] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    labels: dict[str, dict[str, None]] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    starts: list[str] = field(default_factory=list)
    grid: tuple[int, int] | None = None

    def add(self, other: "Site") -> None:
        """Take in another site. Places of one name are one place."""
        self.places |= other.places
        self.edges += other.edges
        for label, at in other.labels.items():
            self.labels.setdefault(label, {}).update(at)
        self.positions |= other.positions
        self.starts += other.starts
        self.grid = self.grid or other.grid
