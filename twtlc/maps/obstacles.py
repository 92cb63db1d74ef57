"""The pixels of an occupancy map that block a robot, and the lines of sight between them."""

from io import BytesIO
from math import ceil, dist, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Point = tuple[float, float]

FREE, UNKNOWN, OCCUPIED = 255, 205, 0
"""The greys of a frame's picture."""


class Obstacles(NamedTuple):
    """Points are given in cells, with (0, 0) at the centre of the top left cell."""

    blocked: NDArray[np.bool_]
    scale: Point
    """The pixels along a cell's width and height."""

    @classmethod
    def of_picture(cls, png: bytes, grid: tuple[int, int]) -> "Obstacles":
        """From the picture that a world keeps, which for a large map has fewer pixels."""
        with Image.open(BytesIO(png)) as image:
            scale = image.width / grid[0], image.height / grid[1]
            return cls(np.asarray(image.convert("L")) != FREE, scale)

    def step_off(self, point: Point, reach: float) -> Point:
        """The point itself, or if it is on an obstacle, the nearest free pixel within `reach`."""
        x, y = self._in_pixels(point)
        span = ceil(reach * max(self.scale))
        left, top = max(floor(x) - span, 0), max(floor(y) - span, 0)
        window = self.blocked[top : max(floor(y) + span + 1, 0), left : max(floor(x) + span + 1, 0)]
        rows, columns = np.nonzero(~window)
        east, south = columns + left + 0.5, rows + top + 0.5
        if not len(rows) or ((rows + top == floor(y)) & (columns + left == floor(x))).any():
            return point
        best = np.hypot(east - x, south - y).argmin()
        return east[best] / self.scale[0] - 0.5, south[best] / self.scale[1] - 0.5

    def in_sight(self, a: Point, b: Point) -> bool:
        """Whether the straight line between two points meets no obstacle."""
        ends = self._in_pixels(a), self._in_pixels(b)
        x, y = np.floor(np.linspace(*ends, 2 + ceil(2 * dist(*ends)))).astype(np.intp).T
        x, y = x.clip(0, self.blocked.shape[1] - 1), y.clip(0, self.blocked.shape[0] - 1)
        # The pixels of a slanted wall may touch only at their corners.
        between = self.blocked[y[1:], x[:-1]] & self.blocked[y[:-1], x[1:]]
        return not (self.blocked[y, x].any() or between.any())

    def _in_pixels(self, point: Point) -> Point:
        x, y = ((at + 0.5) * scale for at, scale in zip(point, self.scale, strict=True))
        return round(x, 6), round(y, 6)
