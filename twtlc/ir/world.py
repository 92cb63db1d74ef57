"""Places, edges and labels."""

from collections.abc import Iterable

from msgspec import field

from twtlc.ir.base import Cost, Data, Positive


class Edge(Data, frozen=True, gc=False):
    """A directed edge."""

    source: str = field(name="from")
    target: str = field(name="to")
    cost: Cost = 1.0
    time: Positive = 1


class World(Data, frozen=True):
    """The map with everything closed taken out. Grid cell (3,4) is the place `"3,4"`."""

    places: tuple[str, ...]
    edges: tuple[Edge, ...]
    labels: dict[str, tuple[str, ...]]
    """Each label's places; none for a label that is true nowhere."""
    positions: dict[str, tuple[float, float]] = {}  # noqa: RUF012 (msgspec copies it)
    """Where pictures put places. Grid cells need no entry."""
    grid: tuple[Positive, Positive] | None = None
    """Columns and rows."""

    def letters(self, labels: Iterable[str] | None = None) -> dict[str, frozenset[str]]:
        """What each labelled place shows, of all labels or only of those given."""
        shown: dict[str, set[str]] = {}
        for label in self.labels if labels is None else labels:
            for place in self.labels.get(label, ()):
                shown.setdefault(place, set()).add(label)
        return {place: frozenset(letter) for place, letter in shown.items()}
