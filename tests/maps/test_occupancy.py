"""ROS occupancy maps."""

import io
import random
import struct
import zlib
from math import hypot, pi

import numpy as np
import pytest
from PIL import Image

import twtlc
from tests.maps.map_samples import ROS
from tests.maps.reading import read, refused, saved
from tests.syntax.helpers import errors, said, warnings_of
from twtlc.limits import limited
from twtlc.maps import files_of
from twtlc.maps.images import decode, open_image
from twtlc.syntax.mission import map_files


@pytest.fixture
def ros(tmp_path):
    def write(pixels, **keys):
        keys = ROS | keys
        if isinstance(pixels, bytes):
            saved(tmp_path, keys["image"], pixels)
        elif pixels is not None:
            image = Image.fromarray(np.uint8(pixels)) if isinstance(pixels, list) else pixels
            image.save(tmp_path / keys["image"])
        lines = [f"{key}: {value}" for key, value in keys.items() if value is not None]
        return saved(tmp_path, "m.yaml", "\n".join(lines))

    return write


def free(path, **options):
    return [tuple(map(int, place.split(","))) for place in read(path, **options)[0].places]


GREYS = [0, 1, 50, 100, 204, 205, 206, 255]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [206, 255]),
        ({"free_thresh": 0.25}, [204, 205, 206, 255]),
        ({"free_thresh": 0}, [255]),
        ({"negate": 1}, [0, 1]),
        ({"negate": "true", "free_thresh": 0.2}, [0, 1, 50]),
        ({"mode": "scale"}, [205, 206, 255]),
        ({"mode": "Raw", "negate": 1}, [0]),
    ],
)
def test_thresholds_and_modes(ros, keys, expected):
    assert [GREYS[x] for x, _ in free(ros([GREYS], **keys))] == expected


@pytest.mark.parametrize(
    ("name", "pixels"),
    [
        ("m.pgm", [[254, 0, 205, 254]]),
        ("m.bmp", [[254, 0, 205, 254]]),
        ("m.pgm", b"P2\n# by hand\n4 1\n15\n15 0 # a wall\r\n12 14\n"),
        ("m.pgm", b"P5 4 1 1000\n" + struct.pack(">4H", 1000, 0, 255, 900)),
        ("m.pgm", b"P5 4 1 65535\n" + struct.pack(">4H", 65535, 0, 255, 60000)),
        ("m.pbm", b"P1 4 1\n0 1 1 0\n"),
        ("m.png", Image.fromarray(np.uint16([[65535, 0, 255, 60000]]))),
        ("m.png", [[[255] * 3, [255, 0, 0], [0] * 3, [250] * 3]]),
        ("m.png", [[[255, 255], [255, 0], [255, 254], [250, 255]]]),
        ("m.png", Image.fromarray(np.uint8([[254, 0, 205, 254]])).convert("P")),
    ],
)
def test_kinds_of_image(ros, name, pixels):
    assert free(ros(pixels, image=name)) == [(0, 0), (3, 0)]


@pytest.mark.parametrize("white", [9, 255, 65535])
def test_a_long_plain_pgm_is_read_like_a_binary_one(tmp_path, white):
    rng = np.random.default_rng(white)
    values = rng.integers(0, white + 1, 120_000) // rng.choice([1, 1, 20, 3000], 120_000)
    forms = rng.choice(["{} ", "{}\r\n", "\t{:06} ", "{}# 7\n"], len(values))
    plain = "".join(map(str.format, forms, values)).rstrip().encode()
    binary = values.astype(">u2" if white > 255 else "u1").tobytes()
    greys = []
    for kind, pixels in ((2, plain), (5, binary)):
        path = saved(tmp_path, "m.pgm", b"P%d 400 300 %d\n%b" % (kind, white, pixels))
        with open_image(path) as image:
            greys.append(decode(image)[0])
    assert np.array_equal(*greys)
    assert np.array_equal(greys[0].ravel(), np.rint(values * 255 / white))


def test_yaml_as_opencv_writes_it(ros):
    path = ros([[254, 0]])
    path.write_text("%YAML:1.0\n---\n" + path.read_text())
    assert free(path) == [(0, 0)]


def test_cells_are_squares_of_pixels_from_the_top_left(ros):
    pixels = [[255] * 7 for _ in range(5)]
    pixels[1][3] = pixels[4][0] = pixels[0][6] = 0
    path = ros(pixels, origin=[-1, 2, 0])
    world = twtlc.parse(f'map "{path}" cell 0.21 mission true').world
    plain = twtlc.parse("grid 3 x 2 closed (1,0) mission true").world
    assert (world.grid, world.places, world.edges) == (plain.grid, plain.places, plain.edges)
    assert world.coordinates("2,1") == (-0.5, 2.2)
    assert np.array(Image.open(io.BytesIO(world.frame.image))).tolist() == [
        row[:6] for row in pixels[:4]
    ]
    assert read(path, cell=0.25)[0].frame.cell == pytest.approx(0.3)


@pytest.mark.parametrize(("yaw", "corner"), [(0, (5.05, 7.15)), (pi / 2, (4.85, 7.05))])
def test_near_finds_each_cell_where_plans_put_it(ros, yaw, corner):
    text = f'map "{ros([[255] * 3] * 2, origin=[5, 7, yaw])}" mission true '
    world = twtlc.parse(text).world
    assert world.coordinates("0,0") == corner
    starts = ", ".join("1 at near({}, {})".format(*world.coordinates(p)) for p in world.places)
    assert twtlc.parse(f"{text} robots {starts}").starts == world.places


def test_near_steps_off_a_wall_but_not_far(ros):
    text = f'map "{ros([[255] + [0] * 30])}" mission true robots 1 at '
    assert twtlc.parse(text + "near(0.9, 0)").starts == ("0,0",)
    assert "at (0.05, 0.05)" in said(errors(text + "near(2, 0)"))


@pytest.mark.parametrize("seed", range(12))
def test_a_radius_against_plain_geometry(ros, seed):
    rng = random.Random(seed)
    side, radius = rng.randint(1, 4), rng.uniform(0.2, 3)
    walls = [(rng.randrange(26), rng.randrange(23)) for _ in range(4)]
    pixels = [[0 if (x, y) in walls else 255 for x in range(26)] for y in range(23)]

    def clearance(x, y):
        gaps = [hypot(max(a - x, x - a - 1, 0), max(b - y, y - b - 1, 0)) for a, b in walls]
        return min(x, y, 26 - x, 23 - y, *gaps)

    path = ros(pixels)
    kept = free(path, cell=side / 10, radius=radius / 10)
    assert kept == [
        (x, y)
        for x, y in free(path, cell=side / 10)
        if clearance((x + 0.5) * side, (y + 0.5) * side) >= hypot(radius, side / 2)
    ]
    ways = [(x, y, a, b) for x, y in kept for a, b in ((1, 0), (0, 1)) if (x + a, y + b) in kept]
    points = [(x + 0.5 + a * t / 8, y + 0.5 + b * t / 8) for x, y, a, b in ways for t in range(9)]
    assert min(clearance(x * side, y * side) for x, y in points) >= radius


def test_a_large_picture_is_small_and_keeps_thin_walls(ros):
    image = Image.new("L", (4000, 60), 255)
    image.paste(0, (2001, 0, 2002, 60))
    shown = Image.open(io.BytesIO(read(ros(image), cell=2)[0].frame.image))
    assert shown.width <= 1600
    assert shown.getextrema() == (0, 255)


def test_an_image_from_another_computer(ros, tmp_path):
    ros([[255]])
    path = ros(None, image="/home/robot/maps/m.png", origin="[0, 0, -nan]")
    assert all(words in read(path)[1] for words in ("beside this file", "yaw"))
    assert files_of(path) == [path, tmp_path / "m.png"]


def png_header(width, height):
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0), b"IDAT"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


@pytest.mark.parametrize(
    ("pixels", "keys", "options", "line", "words"),
    [
        # These three hold no pixels, so their size is refused before they are decoded.
        (png_header(90_000, 90_000), {}, {"cell": 100}, 0, "--max-bytes"),
        (b"P5 20000 20000 255\n", {}, {}, 0, "--max-bytes"),
        (png_header(6000, 6000), {}, {}, 0, "`cell 0.9`"),
        (png_header(5, 5), {}, {}, 0, "damaged"),
        (b"P2 2 2 255\n1 2 x 4", {}, {}, 0, "damaged"),
        (b"P2 2 1 255\n1 -2", {}, {}, 0, "not a whole number"),
        (b"P2 2 1 255\n1 65537", {}, {}, 0, "out of range"),
        (b"P2 2 1 255\n1 4294967297", {}, {}, 0, "out of range"),
        (b"P2 2 1 255\n1 ", {}, {}, 0, "missing"),
        (b"hello", {}, {}, 0, "not a PGM"),
        (None, {}, {}, 1, "no image"),
        ([[255]], {"resolution": "0,05"}, {}, 2, "but is `0,05`"),
        ([[255]], {"origin": [0, 0]}, {}, 3, "three numbers"),
        ([[255]], {"negate": None}, {}, 0, "`negate: 0`"),
        ([[255]], {"free_thresh": 25}, {}, 6, "from 0 to"),
        ([[255]], {"mode": "binary"}, {}, 7, "`trinary`"),
        ([[255]], {}, {"cell": 0.01}, 0, "less than a pixel"),
        ([[255]], {}, {"cell": 5}, 0, "larger than the map"),
        ([[255]], {}, {"radius": 1e300}, 0, "a smaller `radius`"),
        ([[255]], {}, {"radius": -1}, 0, "at least 0"),
        ([[255]], {}, {"cost": "x"}, 0, "a ROS occupancy map"),
        ([[0]], {}, {}, 0, "no free cell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_maps(ros, pixels, keys, options, line, words):
    found = refused(ros(pixels, **keys), **options)
    assert words in found[1]
    assert found[0] == line


def test_too_many_free_cells_suggest_a_cell_that_fits(ros):
    path = ros([[255] * 10] * 10)
    with limited(places=30):
        assert "`cell 0.2`" in refused(path)[1]
        assert len(free(path, cell=0.2)) == 25


def two_rooms(wall, rows=15):
    return [[0 if wall(x, y) else 254 for x in range(20)] for y in range(rows)]


@pytest.mark.parametrize("seed", range(20))
def test_near_stays_on_its_side_of_a_wall(ros, seed):
    rng = random.Random(seed)
    slope, at = rng.choice([0, 1, -1]), rng.randrange(8, 12)

    def side(x, y):
        return x - at - slope * (y - 7)

    text = (
        f'map "{ros(two_rooms(lambda x, y: side(x, y) == 0))}" cell 0.3 mission true robots 1 at '
    )
    for y in range(4, 11):
        for offset in (-2, -1, 1, 2):
            x = at + slope * (y - 7) + offset
            start = twtlc.parse(f"{text} near({(x + 0.5) / 10}, {(14.5 - y) / 10})").starts[0]
            column, row = (3 * int(each) + 1 for each in start.split(","))
            assert side(column, row) * offset > 0, (x, y)


def test_near_keeps_its_side_in_a_replan_and_from_inside_a_wall(ros):
    path = ros(two_rooms(lambda x, y: x in (10, 11) and y < 10))
    text = f'map "{path}" cell 0.5 robots 1 at (0,0) label A at near(1.17, 1.25) mission true'
    mission = twtlc.parse(text)
    assert mission.world.labels["A"] == ("3,0",)
    plan = twtlc.replan(mission, twtlc.solve(mission), 0, closed="near(1.22, 1.25)")
    assert [each.place for each in plan.replanned.closed] == ["3,0"]


def test_near_in_a_room_with_no_free_cell(ros):
    text = f'map "{ros(two_rooms(lambda x, y: x == 17))}" cell 0.5 mission true robots 1 at '
    assert "behind an obstacle" in said(warnings_of(text + "near(1.9, 1)"))


@pytest.mark.parametrize(
    ("row", "keys", "words"),
    [
        ([254, 205], {"free_thresh": 0.25}, "`free_thresh: 0.196`"),
        ([205, 205], {"free_thresh": 0.25}, "2 cells"),
        ([1, 50], {"free_thresh": 0.25, "negate": 1}, "`free_thresh: 0.196`"),
        ([254, 205], {"mode": "scale"}, "`free_thresh: 0.19`"),
        ([254, 205], {"mode": "scale", "free_thresh": 0.19}, ""),
        ([254, 205], {}, ""),
        ([254, 0, 205], {"free_thresh": 0.25}, ""),
        ([254], {"origin": [0, 0, -0.3]}, "yaw of -0.3"),
    ],
)
def test_warnings_on_unmapped_space_and_yaw(ros, row, keys, words):
    warned = read(ros([row], **keys))[1]
    assert words in warned
    assert bool(words) == bool(warned)


@pytest.mark.parametrize(
    ("cell", "team", "warns"),
    [
        (0.1, "capacity 1\nrobots 1 at near(0.5, 0.7), 1 at near(1.3, 0.7)", True),
        (0.3, "capacity 1 at near(0.7, 0.7)\nrobots 2 at near(1.3, 0.7)", True),
        (0.4, "capacity 1\nrobots 1 at near(0.5, 0.7), 1 at near(1.3, 0.7)", False),
        (0.1, "capacity 1\nrobots 1 at near(0.5, 0.7)", False),
        (0.1, "robots 2 at near(0.5, 0.7)", False),
    ],
)
def test_robots_that_are_wider_than_a_cell(ros, cell, team, warns):
    path = ros(two_rooms(lambda x, y: False))
    warned = said(warnings_of(f'map "{path}" cell {cell} radius 0.17\n{team}\nmission true'))
    assert ("`cell 0.4`, or `cell 0.5`" in warned) == warns == bool(warned)


@pytest.fixture
def mask(ros, tmp_path):
    def write(pixels, **keys):
        return ros(pixels, image="mask.pgm", **keys).rename(tmp_path / "keepout.yaml")

    return write


@pytest.mark.parametrize(
    ("pixels", "keys", "closed", "words"),
    [
        ([[254, 0, 205, 254], [254] * 4], {}, [(1, 0)], ""),
        ([[0]], {"origin": [0.2, 0, 0]}, [(2, 1)], ""),
        ([[0]], {"origin": [0.25, 0.1, 0]}, [(2, 0), (3, 0)], ""),
        ([[254, 0]], {"resolution": 0.2}, [(2, 0), (3, 0), (2, 1), (3, 1)], ""),
        ([[0, 254]], {"resolution": 0.01}, [(0, 1)], ""),
        ([[255, 0]], {"negate": 1}, [(0, 1)], ""),
        ([[100, 0, 255]], {"mode": "raw"}, [(0, 1)], ""),
        ([[0, 150]], {"mode": "scale"}, [(0, 1)], "keep no robot out"),
        ([[128]], {"mode": "scale"}, [], "no free part"),
        ([[0]], {"origin": [50, 0, 0]}, [], "no free part"),
    ],
)
def test_a_keep_out_mask(ros, mask, pixels, keys, closed, words):
    keepout = mask(pixels, **keys)
    site, warned = read(ros([[254] * 4] * 2), keepout=keepout)
    assert [(x, y) for y in (0, 1) for x in range(4) if f"{x},{y}" not in site.places] == closed
    assert words in warned
    assert bool(words) == bool(warned)


def test_a_second_occupancy_map_is_offered_as_a_mask(ros, mask, tmp_path):
    mask([[254, 0]]), ros([[254, 254]])
    right = 'map "m.yaml" cell 0.1 keepout "keepout.yaml"'
    text = 'map "keepout.yaml" map "m.yaml" cell 0.1 mission true'
    assert f"`{right}`" in said(errors(text, folder=tmp_path))
    assert twtlc.parse(f"{right} mission true", folder=tmp_path).world.places == ("0,0",)
    assert tmp_path / "mask.pgm" in map_files(f"{right} mission true", tmp_path)
    saved(tmp_path, "g.csv", "a,b,1")
    text = 'map "g.csv" map "keepout.yaml" robots 1 at a mission true'
    assert "keeps no robot off" in said(warnings_of(text, folder=tmp_path))
