"""A grid world as a grid, with the routes of a plan on it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil

from graphviz import Digraph

from twtlc.ir.grid import cell_of
from twtlc.ir.mission import Mission
from twtlc.ir.text import plural, shorten
from twtlc.ir.world import Edge, World
from twtlc.views.pictures import style
from twtlc.views.pictures.canvas import Canvas, Point, round_step, runs
from twtlc.views.pictures.routes import Party, last_place
from twtlc.views.pictures.style import Line, text_width

Cell = tuple[int, int]
Box = tuple[Point, Point]
"""A top left corner and a size."""
_WALL = "#aab2bb"
_BLOCKS, _TAGS, _LINKS = 200, 150, 300
"""The most blocks along a side, names, and unusual edges that are drawn."""


class Grid:
    """Where a grid's places are drawn. Places that are not cells get a row below it."""

    def __init__(self, world: World) -> None:
        assert world.grid
        self.world, (self.columns, self.rows) = world, world.grid
        self.cells: dict[str, Cell] = {}
        self.outside: list[str] = []
        for place in world.places:
            cell = cell_of(place)
            if cell and 0 <= cell[0] < self.columns and 0 <= cell[1] < self.rows:
                self.cells[place] = cell
            else:
                self.outside.append(place)
        longest = max(world.grid)
        self.size = min(44.0, max(640 / longest, min(8.0, 1400 / longest)))
        self.block = ceil(longest / _BLOCKS)
        """How many cells along each side are drawn as one."""
        across = max(int(self.columns * self.size / 90), 1)
        self._spots = {
            place: (45.0 + n % across * 90, self.rows * self.size + 40 + n // across % 20 * 44)
            for n, place in enumerate(self.outside)
        }

    def centre(self, place: str) -> Point:
        """The middle of a place."""
        if place not in self.cells:
            return self._spots[place]
        x, y = self.cells[place]
        return (x + 0.5) * self.size, (y + 0.5) * self.size

    def rectangles(self, cells: Iterable[Cell]) -> Iterator[Box]:
        """Few rectangles that cover blocks: runs in a row, joined to equal runs below."""
        spans: dict[Cell, list[int]] = defaultdict(list)
        for y, row in groupby(sorted(set(cells), key=lambda c: c[::-1]), lambda cell: cell[1]):
            for run in runs([x for x, _ in row]):
                spans[run].append(y)
        side = self.size * self.block
        for (left, right), rows in spans.items():
            for top, bottom in runs(rows):
                width = min((right + 1) * side, self.columns * self.size) - left * side
                height = min((bottom + 1) * side, self.rows * self.size) - top * side
                yield (left * side, top * side), (width, height)

    def blocks(self, places: Iterable[str]) -> list[Cell]:
        """The block of each of the places that is a cell."""
        cells = (self.cells[place] for place in places if place in self.cells)
        return [(x // self.block, y // self.block) for x, y in cells]


def draw_grid(
    mission: Mission,
    grid: Grid,
    team: Sequence[Party],
    title: str,
    notes: list[Line],
    fails_at: int | None,
) -> Digraph:
    """Closed cells in grey, labelled cells in yellow, starts as circles, then the routes."""
    key = "Grey cells are closed and yellow ones labelled. A circle counts the robots that start."
    if grid.block > 1:
        key += f" Cells are drawn in blocks of {grid.block} × {grid.block}."
    canvas = Canvas(title, [Line(key, style.MUTED), *notes])
    _floor(canvas, grid)
    _unusual_edges(canvas, grid)
    tags = _labels(canvas, grid)
    routes: list[Box] = []
    for index, party in enumerate(team):
        # Side by side, so that routes that share a corridor can all be seen.
        shift = (index % 5 - min(len(team) - 1, 4) / 2) * min(3.0, grid.size / 6)
        stops = [party.robot.start, *(move.target for move in party.robot.moves)]
        corners = [(x + shift, y + shift) for x, y in _corners([*map(grid.centre, stops)])]
        pen = {"penwidth": "2.2", "style": party.dashes, **style.marked("route")}
        canvas.line(corners, party.colour, arrow=True, tooltip=style.tooltip(party.name), **pen)
        for (x0, y0), (x1, y1) in pairwise(corners[-40:]):
            routes.append(((min(x0, x1), min(y0, y1)), (abs(x1 - x0), abs(y1 - y0))))
    core = max(grid.size * 0.6, 8)
    taken = [_around(at, core, core) for at, _ in tags]
    for place, count in list(Counter(mission.starts).items())[:_LINKS]:
        at, size = grid.centre(place), max(18, text_width(str(count), 11) + 7)
        canvas.dot(at, size, "white", style.INK, f"{plural(count, 'robot')} at {place}")
        canvas.text(at, Line(str(count), size=11))
        taken.append(_around(at, size, size))
    for party in team if fails_at is not None else ():
        at = grid.centre(last_place(party.robot, fails_at or 0))
        canvas.text(at, Line("✗", style.FAILURE, 22))
    _name(canvas, tags, taken, routes, max(core / 2 + 1, 10))
    return canvas.picture


def _floor(canvas: Canvas, grid: Grid) -> None:
    size, width, height = grid.size, grid.columns * grid.size, grid.rows * grid.size
    canvas.box((0, 0), (width, height), "white", style.MUTED)
    if size >= 6:
        for x in range(1, grid.columns):
            canvas.line([(x * size, 0), (x * size, height)], style.FAINT, penwidth="0.5")
        for y in range(1, grid.rows):
            canvas.line([(0, y * size), (width, y * size)], style.FAINT, penwidth="0.5")
    open_cells, n = Counter(grid.blocks(grid.cells)), grid.block
    closed = [
        (x, y)
        for y in range(ceil(grid.rows / n))
        for x in range(ceil(grid.columns / n))
        if 2 * open_cells[x, y] < min(n, grid.columns - x * n) * min(n, grid.rows - y * n)
    ]
    for corner, extent in grid.rectangles(closed):
        canvas.box(corner, extent, _WALL)
    tick = max(int(round_step(32 / size)), 1)
    for x in range(0, grid.columns, tick):
        canvas.text(((x + 0.5) * size, -10), Line(str(x), style.MUTED, 10))
    for y in range(0, grid.rows, tick):
        canvas.text((-5, (y + 0.5) * size), Line(str(y), style.MUTED, 10), "right")


def _unusual_edges(canvas: Canvas, grid: Grid) -> None:
    """Edges that the grid does not imply, and a bar where it implies one that is closed."""
    usual: set[tuple[Cell, Cell]] = set()
    extra: list[Edge] = []
    for edge in grid.world.edges:
        a, b = grid.cells.get(edge.source), grid.cells.get(edge.target)
        if a and b and abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1:
            usual.add((a, b))
        else:
            extra.append(edge)
    for edge in extra[:_LINKS]:
        if edge.source != edge.target:
            ends = [grid.centre(edge.source), grid.centre(edge.target)]
            canvas.line(ends, style.MUTED, arrow=True)
    cells, size = set(grid.cells.values()), grid.size
    pairs = ((a, b) for a in grid.cells.values() for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)))
    barred = [(a, b) for a, b in pairs if b in cells and not ((a, b) in usual and (b, a) in usual)]
    for a, b in barred[:_LINKS]:
        side = [(b[0] * size, b[1] * size), ((a[0] + 1) * size, (a[1] + 1) * size)]
        one_way = (a, b) in usual or (b, a) in usual
        canvas.line(side, penwidth="2.5", style="dotted" if one_way else "solid")


def _labels(canvas: Canvas, grid: Grid) -> list[tuple[Point, str]]:
    """Shade the labelled places. Returns the names to write, and where."""
    letters, areas = grid.world.letters(), defaultdict(list)
    for place in grid.world.places:
        if place in letters:
            areas[", ".join(sorted(letters[place]))].append(place)
    tags = []
    for place in grid.outside[:_TAGS]:
        fill = style.LABEL_FILL if place in letters else style.PAPER
        canvas.dot(grid.centre(place), 14, fill, style.INK, place, shape="box")
        tags.append((grid.centre(place), ": ".join([place, *sorted(letters.get(place, ()))][:2])))
    later = []
    for text, places in areas.items():
        for n, ((x, y), (w, h)) in enumerate(grid.rectangles(grid.blocks(places))):
            canvas.box((x, y), (w, h), style.LABEL_FILL, style.LABEL, text)
            # Every label is named once before any is named twice.
            later.append((n, (x + w / 2, y + h / 2), text))
    return (tags + [(at, text) for _, at, text in sorted(later)])[:_TAGS]


def _corners(points: list[Point]) -> list[Point]:
    """A path without the points that it passes straight through."""
    kept = points[:1]
    for (x, y), (x1, y1) in pairwise(points[1:]):
        dx, dy = x - kept[-1][0], y - kept[-1][1]
        if abs(dx * (y1 - y) - dy * (x1 - x)) > 1e-6 or dx * (x1 - x) + dy * (y1 - y) <= 0:
            kept.append((x, y))
    return [*kept, points[-1]]


def _around(centre: Point, width: float, height: float) -> Box:
    return (centre[0] - width / 2, centre[1] - height / 2), (width, height)


def _overlaps(box: Box, others: list[Box]) -> int:
    (x, y), (w, h) = box
    return sum(x < a + c and a < x + w and y < b + d and b < y + h for (a, b), (c, d) in others)


def _name(
    canvas: Canvas, tags: list[tuple[Point, str]], taken: list[Box], routes: list[Box], gap: float
) -> None:
    """Write each name beside its place, off the routes if it can be. The rest keep a tooltip."""
    sides = [(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)]
    for (x, y), full in tags:
        text = shorten(full, 24)
        w, h = text_width(text, 11) + 4, 14
        spots = [
            (x + dx * (reach + w / 2), y + dy * (reach + h / 2))
            for reach in (gap, gap + 5)
            for dx, dy in sides
        ]
        spots = [at for at in spots if at[0] >= w / 2 and at[1] >= h / 2]
        if free := [at for at in spots if not _overlaps(_around(at, w, h), taken)]:
            at = min(free, key=lambda at: _overlaps(_around(at, w, h), routes) > 0)
            taken.append(_around(at, w, h))
            canvas.box(*taken[-1], "white", style.LABEL, full, penwidth="0.6")
            canvas.text(at, Line(text, size=11))
