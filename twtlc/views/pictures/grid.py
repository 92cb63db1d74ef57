"""A grid world as a grid, over its map's image if it has one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import groupby
from math import ceil

from twtlc.ir.grid import cell_of
from twtlc.ir.text import listed
from twtlc.ir.world import Edge, Frame, World
from twtlc.views.pictures import style
from twtlc.views.pictures.canvas import Canvas, Point, round_step, runs, ticks
from twtlc.views.pictures.overlay import MARKS, Box, Tag
from twtlc.views.pictures.style import Line

Cell = tuple[int, int]
_BLOCKS, _TAGS = 200, 150
"""The most blocks along a side, and names, that are drawn."""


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

    def key(self) -> str:
        """What the colours mean."""
        key = "Grey cells are closed and yellow ones labelled."
        if (frame := self.world.frame) and not frame.yaw:
            key += " Below and on the right are the map's own coordinates."
        if self.block > 1:
            key += f" Labels are drawn in blocks of {self.block} × {self.block}."
        return key + " A circle counts the robots that start."

    def draw(self, canvas: Canvas) -> list[Tag]:
        """Closed cells in grey and labelled cells in yellow. Returns the names to write."""
        _floor(canvas, self)
        if self.world.frame and not self.world.frame.yaw:
            _coordinates(canvas, self, self.world.frame)
        _unusual_edges(canvas, self)
        bans = _bans(canvas, self)
        return _labels(canvas, self) + bans


def _floor(canvas: Canvas, grid: Grid) -> None:
    size, width, height = grid.size, grid.columns * grid.size, grid.rows * grid.size
    image, coarse = grid.world.frame.image if grid.world.frame else b"", grid.block > 1
    canvas.box((0, 0), (width, height), "white", style.MUTED)
    if image and not coarse:
        canvas.image((width, height), image)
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
        canvas.box(corner, extent, style.WALL + "70" * bool(image))
    if coarse:  # It covers the blocks, which are all that DOT can show.
        canvas.image((width, height), image or _bitmap(grid))
    tick = max(int(round_step(32 / size)), 1)
    for x in range(0, grid.columns, tick):
        canvas.text(((x + 0.5) * size, -10), Line(str(x), style.MUTED, 10))
    for y in range(0, grid.rows, tick):
        canvas.text((-5, (y + 0.5) * size), Line(str(y), style.MUTED, 10), "right")


def _bitmap(grid: Grid) -> bytes:
    """A PNG with a pixel for each cell."""
    from PIL import Image

    pixels = bytearray(grid.columns * grid.rows)
    for x, y in grid.cells.values():
        pixels[y * grid.columns + x] = 1
    bitmap, stream = Image.frombytes("P", (grid.columns, grid.rows), bytes(pixels)), BytesIO()
    bitmap.putpalette(bytes.fromhex(style.WALL[1:] + "ffffff"))
    bitmap.save(stream, "PNG")
    return stream.getvalue()


def _coordinates(canvas: Canvas, grid: Grid, frame: Frame) -> None:
    scale, width, height = grid.size / frame.cell, grid.columns * grid.size, grid.rows * grid.size
    left, top = frame.x - frame.cell / 2, frame.y + frame.cell / 2
    for x, text in ticks(left, left + width / scale, 50 / scale):
        canvas.line([((x - left) * scale, height + down) for down in (0, 4)], style.MUTED)
        canvas.text(((x - left) * scale, height + 13), Line(text, size=10))
    for y, text in ticks(top - height / scale, top, 50 / scale):
        canvas.line([(width + right, (top - y) * scale) for right in (0, 4)], style.MUTED)
        canvas.text((width + 7, (top - y) * scale), Line(text, size=10), "left")


def _bans(canvas: Canvas, grid: Grid) -> list[Tag]:
    """Outline the cells and the edges that are closed for some robots."""
    traits, areas = defaultdict(list), defaultdict(list)
    tags: list[Tag] = []
    for ban in grid.world.bans:
        traits[ban.place, ban.target].append(ban.trait)
    for (place, target), whom in traits.items():
        text = f"not for {listed(whom)}"
        if target is None:
            areas[text].append(place)
        elif len(tags) < _TAGS and {place, target} <= grid.cells.keys():
            (x0, y0), (x1, y1) = grid.centre(place), grid.centre(target)
            tags.append(Tag(((x0 + x1) / 2, (y0 + y1) / 2), text, style.MUTED))
            canvas.dot(tags[-1].at, 8, style.WALL, style.MUTED, text, shape="box")
    for text, places in areas.items():
        for n, ((x, y), (w, h)) in enumerate(grid.rectangles(grid.blocks(places))):
            canvas.box((x, y), (w, h), style.WALL + "50", style.MUTED, text, style="filled,dashed")
            tags += [Tag((x + w / 2, y + h / 2), text, style.MUTED)] * (n < 4)
    return tags[:_TAGS]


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
    for edge in extra[:MARKS]:
        if edge.source != edge.target:
            ends = [grid.centre(edge.source), grid.centre(edge.target)]
            only = {"style": "dashed", "tooltip": style.tooltip(f"for {edge.only}")}
            canvas.line(ends, style.MUTED, arrow=True, **only if edge.only else {})
    cells, size = set(grid.cells.values()), grid.size
    pairs = ((a, b) for a in grid.cells.values() for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)))
    barred = [(a, b) for a, b in pairs if b in cells and not ((a, b) in usual and (b, a) in usual)]
    for a, b in barred[:MARKS]:
        side = [(b[0] * size, b[1] * size), ((a[0] + 1) * size, (a[1] + 1) * size)]
        one_way = (a, b) in usual or (b, a) in usual
        canvas.line(side, penwidth="2.5", style="dotted" if one_way else "solid")


def _labels(canvas: Canvas, grid: Grid) -> list[Tag]:
    """Shade the labelled places. Returns the names to write, and where."""
    letters, areas = grid.world.letters(), defaultdict(list)
    for place in grid.world.places:
        if place in letters:
            areas[", ".join(sorted(letters[place]))].append(place)
    tags = []
    for place in grid.outside[:_TAGS]:
        fill = style.LABEL_FILL if place in letters else style.PAPER
        canvas.dot(grid.centre(place), 14, fill, style.INK, place, shape="box")
        text = ": ".join([place, *sorted(letters.get(place, ()))][:2])
        tags.append(Tag(grid.centre(place), text))
    later = []
    for text, places in areas.items():
        for n, ((x, y), (w, h)) in enumerate(grid.rectangles(grid.blocks(places))):
            canvas.box((x, y), (w, h), style.LABEL_FILL, style.LABEL, text)
            # Every label is named once before any is named twice.
            later.append((n, (x + w / 2, y + h / 2), text))
    return (tags + [Tag(at, text) for n, at, text in sorted(later) if n < 8])[:_TAGS]
