"""A large world whose places have coordinates, drawn to scale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import cos, radians

from twtlc.ir.mission import Mission
from twtlc.ir.world import World
from twtlc.views.pictures import style
from twtlc.views.pictures.canvas import Canvas, Point, ticks
from twtlc.views.pictures.overlay import MARKS, Tag
from twtlc.views.pictures.style import Line

_SIDE, _MARGIN = 760, 24


class Streets:
    """Where some of a world's places are drawn."""

    def __init__(self, world: World, places: Sequence[str]) -> None:
        self.world, self.places = world, set(places)
        xs, ys = zip(*(world.positions[place] for place in places), strict=True)
        self._xs, self._ys = (min(xs), max(xs)), (min(ys), max(ys))
        # A degree of longitude is shorter than one of latitude, but at the equator.
        self._squeeze = cos(radians(sum(self._ys) / 2)) if world.geographic else 1.0
        extent = max((max(xs) - min(xs)) * self._squeeze, max(ys) - min(ys))
        self._scale = _SIDE / (extent or 1)

    def _point(self, x: float, y: float) -> Point:
        right = (x - self._xs[0]) * self._squeeze
        down = y - self._ys[0] if self.world.y_down else self._ys[1] - y
        return _MARGIN + right * self._scale, _MARGIN + down * self._scale

    def centre(self, place: str) -> Point:
        """The middle of a place."""
        return self._point(*self.world.positions[place])

    def draw(self, canvas: Canvas, mission: Mission) -> list[Tag]:
        """The axes, the edges and the labelled places. Returns the names to write."""
        bottom = self._ys[1] if self.world.y_down else self._ys[0]
        width, height = (end + _MARGIN for end in self._point(self._xs[1], bottom))
        canvas.box((0, 0), (width, height), "white", style.FAINT)
        for x, text in ticks(*self._xs, 90 / (self._scale * self._squeeze)):
            canvas.text((self._point(x, 0)[0], height + 10), Line(text, style.MUTED, 10))
        for y, text in ticks(*self._ys, 70 / self._scale):
            canvas.text((-5, self._point(0, y)[1]), Line(text, style.MUTED, 10), "right")
        for trail in self._trails():
            canvas.line([*map(self.centre, trail)], style.WALL, penwidth="0.8")
        for place in sorted(self.places) if len(self.places) <= MARKS else ():
            canvas.dot(self.centre(place), 5, style.MUTED, style.MUTED, place)
        letters = self.world.letters(mission.labels)
        tags: dict[str, list[Tag]] = defaultdict(list)
        for place in [place for place in letters if place in self.places][: 3 * MARKS]:
            at, text = self.centre(place), ", ".join(sorted(letters[place]))
            canvas.dot(at, 11, style.LABEL_FILL, style.LABEL, f"{place}: {text}", shape="box")
            tags[text].append(Tag(at, text))
        return [same[n] for n in range(3) for same in tags.values() if n < len(same)][:MARKS]

    def _trails(self) -> Iterator[list[str]]:
        """The edges, whatever their direction, joined into few lines."""
        near: dict[str, dict[str, None]] = defaultdict(dict)
        for edge in self.world.edges:
            if edge.source != edge.target and {edge.source, edge.target} <= self.places:
                near[edge.source][edge.target] = near[edge.target][edge.source] = None
        for start in list(near):
            while near[start]:
                trail = [start]
                while near[trail[-1]] and len(trail) < 200:
                    trail.append(near[trail[-1]].popitem()[0])
                    del near[trail[-1]][trail[-2]]
                yield trail
