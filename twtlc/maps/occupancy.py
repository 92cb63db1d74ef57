"""ROS occupancy maps: a YAML file and an image, read as Nav2's map server reads them."""

import os
from dataclasses import replace
from io import BytesIO
from math import ceil, cos, floor, hypot, isfinite, isnan, sin, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from twtlc import limits
from twtlc.errors import InputError, LimitError
from twtlc.ir.world import Frame
from twtlc.maps.direction import TRUTH
from twtlc.maps.files import base_name, find_map
from twtlc.maps.graph import key_line, number, refusal, shown, whole_line
from twtlc.maps.grids import grid_site
from twtlc.maps.images import Pixels, decode, open_image
from twtlc.maps.options import MapOptions
from twtlc.maps.site import Site, require_area
from twtlc.maps.yaml_data import Table
from twtlc.sources.report import Report, code

Mask = NDArray[np.bool_]

_FREE, _UNKNOWN, _OCCUPIED = 255, 205, 0
"""The greys of the picture."""
_LONGEST_SIDE = 1600
_USUAL = {
    "image": "map.pgm",
    "resolution": "0.05",
    "origin": "[0, 0, 0]",
    "negate": "0",
    "occupied_thresh": "0.65",
    "free_thresh": "0.196",
}


def read(top: Table, options: MapOptions, report: Report) -> Site:
    """A grid whose cells are squares of pixels. A cell is free if all its pixels are."""
    options.allow(("cell", "radius"), "a ROS occupancy map", report)
    for key, usual in _USUAL.items():
        if top.get(key) is None:
            report.error(None, f"this ROS map has no `{key}`", f"add a line like `{key}: {usual}`")
    report.finish()
    resolution = number(top["resolution"])
    if not 1e-9 <= resolution <= 1e9:
        raise _bad(top, "resolution", "the metres that a pixel spans, above 0", report)
    origin, tones = _origin(top, report), _tones(top, report)
    with open_image(named_file(top, report)) as image:
        side = _side(options.cell or resolution, resolution, image.size, report)
        columns, rows = size = image.width // side, image.height // side
        try:
            require_area(size, report)
        except LimitError as error:
            raise _coarser(error, columns * rows, side * resolution) from None
        grey, clear = decode(image)
    pixels = tones[grey]
    if clear is not None and _mode(top, report) != "raw":
        pixels[clear] = _UNKNOWN
    covered = pixels[: rows * side, : columns * side]
    free = covered.reshape(rows, side, -1).min(1).reshape(rows, columns, side).min(2) == _FREE
    if options.radius:
        _keep_clear(free, pixels != _FREE, side, options.radius / resolution)
    _require_places(int(free.sum()), side * resolution, options, report)
    site = grid_site(size, (np.flatnonzero(row).tolist() for row in free))
    # The origin is the pose of the image's bottom left corner.
    right, up = side / 2 * resolution, (len(pixels) - side / 2) * resolution
    x, y, yaw = origin
    x, y = x + right * cos(yaw) - up * sin(yaw), y + right * sin(yaw) + up * cos(yaw)
    site.frame = Frame(x, y, side * resolution, yaw, _picture(covered))
    return site


def named_file(top: Table, report: Report) -> Path:
    """The map's image."""
    written, folder = top.get("image"), Path(report.file).parent
    if not isinstance(written, str):
        raise _bad(top, "image", "the path of an image", report)
    if os.path.isfile(path := find_map(written, folder)):
        return path
    line, message = key_line(report, "image"), f"there is no image {code(written)}"
    # Savers write the path that they were given, which is often one of the robot's computer.
    if not os.path.isfile(path := find_map(base_name(written), folder)):
        raise refusal(report, line, message, "put it beside this file, or correct the path")
    fix = f"write `image: {path.name}`"
    report.warn(whole_line(line), f"{message}, so the one beside this file is read", fix)
    return path


def _bad(top: Table, key: str, wanted: str, report: Report) -> InputError:
    but = f", but is {shown(top[key])}" if isinstance(top.get(key), str) else ""
    return refusal(report, key_line(report, key), f"`{key}` must be {wanted}{but}")


def _origin(top: Table, report: Report) -> list[float]:
    given: Any = top["origin"]
    origin = list(map(number, given)) if isinstance(given, list) else []
    if len(origin) == 3 and isnan(origin[2]) and str(given[2]).lower().endswith("nan"):
        span = whole_line(key_line(report, "origin"))
        report.warn(span, "the origin's yaw is not a number, so it is taken as 0", "write `0`")
        origin[2] = 0.0
    if len(origin) != 3 or not all(isfinite(each) and abs(each) < 1e12 for each in origin):
        raise _bad(top, "origin", "three numbers, `[x, y, yaw]`", report)
    return origin


def _mode(top: Table, report: Report) -> str:
    mode = str(top.get("mode") or "trinary").lower()
    if mode not in ("trinary", "scale", "raw"):
        raise _bad(top, "mode", "`trinary`, `scale` or `raw`", report)
    return mode


def _tones(top: Table, report: Report) -> Pixels:
    """What each grey means. A pixel is free where the map server gives it an occupancy of 0."""
    negate = TRUTH.get(str(top["negate"]).lower())
    if negate is None:
        raise _bad(top, "negate", "`0` or `1`", report)
    low, high = number(top["free_thresh"]), number(top["occupied_thresh"])
    if not 0 <= high <= 1:
        raise _bad(top, "occupied_thresh", "a number from 0 to 1", report)
    if not 0 <= low <= high:
        raise _bad(top, "free_thresh", "a number from 0 to `occupied_thresh`", report)
    mode, grey = _mode(top, report), np.arange(256)
    if mode == "raw":
        free, occupied = grey == 0, grey == 100
    else:
        # In single precision, as the server has it, so that a grey on a threshold falls alike.
        shade = grey.astype(np.float32) / np.float32(255)
        occupancy = shade if negate else 1 - shade
        free, occupied = occupancy <= low, occupancy >= high
        if mode == "scale":  # between the thresholds, the occupancy is rounded to a percentage
            free |= occupancy - low < (high - low) / 200
    return np.select([free, occupied], [_FREE, _OCCUPIED], _UNKNOWN).astype(np.uint8)


def _side(cell: float, resolution: float, size: tuple[int, int], report: Report) -> int:
    """The pixels along a cell's side. A half rounds up."""
    side = floor(round(min(cell / resolution, 1e12), 9) + 0.5)
    if not 1 <= side <= min(size):
        message = (
            f"a cell of {cell:g} m is {'larger than the map' if side else 'less than a pixel'}"
        )
        fix = f"choose a `cell` from {resolution:g} to {min(size) * resolution:g}"
        raise refusal(report, 0, message, fix)
    return side


def _keep_clear(free: Mask, blocked: Mask, side: int, radius: float) -> None:
    """Close the cells where a round robot of `radius` pixels could touch a blocked one.

    A point that is at least `hypot(radius, side / 2)` from the centres of two neighbouring cells
    is at least `radius` from the way between them. So it is enough to look round each centre, which
    is done a row of pixels at a time. All that lies outside the image is blocked.
    """
    reach, (height, width) = hypot(radius, side / 2), blocked.shape
    rows, columns = np.nonzero(free)
    free[:] = False
    if 2 * reach > min(height, width):
        return
    before = np.zeros((height, width + 1), np.int32)
    np.cumsum(blocked, axis=1, dtype=np.int32, out=before[:, 1:])
    half = side / 2
    for down in range(floor(half - reach + 1e-9), ceil(half + reach - 1e-9)):
        limits.tick()
        across = sqrt(reach**2 - max(down - half, half - down - 1, 0) ** 2)
        y = rows * side + down
        left = columns * side + floor(half - across + 1e-9)
        right = columns * side + ceil(half + across - 1e-9)
        kept = (y >= 0) & (y < height) & (left >= 0) & (right <= width)
        kept[kept] = before[y[kept], left[kept]] == before[y[kept], right[kept]]
        rows, columns = rows[kept], columns[kept]
    free[rows, columns] = True


def _require_places(count: int, cell: float, options: MapOptions, report: Report) -> None:
    if not count:
        smaller = [f"a smaller `{key}`" for key in ("cell", "radius") if getattr(options, key)]
        fix = ", or try ".join(["check `negate` and `free_thresh`", *smaller])
        raise refusal(report, 0, "the map has no free cell", fix)
    try:
        report.require("places", count, f"the map has {count:,} free cells of {cell:g} m", None)
    except LimitError as error:
        raise _coarser(error, count, cell) from None


def _coarser(error: LimitError, count: int, cell: float) -> LimitError:
    """A refusal for size, with a `cell` that would do."""
    (cause,) = error.diagnostics
    enough = cell * ceil(sqrt(count / max(limits.current().places, 1)))
    return LimitError(replace(cause, fix=f"write `cell {enough:g}` after the path, or {cause.fix}"))


def _picture(pixels: Pixels) -> bytes:
    """A small PNG. Where it must shrink, the darkest pixel wins, so that thin walls stay."""
    if (factor := ceil(max(pixels.shape) / _LONGEST_SIDE)) > 1:
        for axis, length in enumerate(pixels.shape):
            parts = ceil(length / factor)
            firsts = np.arange(parts) * length // parts
            taken = (pixels.take(firsts + i, axis, mode="clip") for i in range(factor))
            pixels = np.minimum.reduce(list(taken))
    saved = BytesIO()
    Image.fromarray(np.ascontiguousarray(pixels)).save(saved, "PNG")
    return saved.getvalue()
