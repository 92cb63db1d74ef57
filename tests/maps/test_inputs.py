"""Inputs that can be misread in silence: each gives the right plan, or a warning with a fix."""

import json
import random
from pathlib import Path

import pytest

import twtlc
from tests.maps.map_samples import ROUTES
from tests.maps.reading import clean, read, refused, saved
from tests.syntax.helpers import edges_of, errors, said, warnings_of
from twtlc.errors import diverted_warnings
from twtlc.syntax.mission import map_files

INPUTS = Path(__file__).parent / "inputs"
TWO_MAPS = '\nmap "seconds.csv"'


@pytest.mark.parametrize(
    ("name", "change", "cost", "words"),
    [
        ("near-through-wall", None, 7, ""),
        (
            "two-matrices",
            None,
            1020,
            '`map "metres.csv" times "seconds.csv" time distance step 60`',
        ),
        ("two-matrices", (TWO_MAPS, ' times "seconds.csv"'), None, ""),
        ("matrix-zero", None, 45.5, "`missing none`"),
        ("matrix-zero", ('.csv"', '.csv" missing none'), 20.5, ""),
        ("matrix-zero", ('.csv"', '.csv" missing 0'), 45.5, ""),
        ("matrix-unrecognised", None, 5.5, ""),
        ("osm-untagged", None, 245, "`direction both`"),
        ("osm-untagged", ("length", "length direction both"), 75, ""),
        ("osm-untagged", ("length", "length direction forward"), 245, ""),
        ("oneway-blank", None, None, "has no `oneway`"),
        ("oneway-blank", ('.csv"', '.csv" direction both'), 1, ""),
        ("oneway-ft", None, 1, "may mean forward and backward"),
        ("nav2-reverse", None, None, "whatever its `bidirectional` says"),
        ("route-speed-limit", None, 5, "`speed_limit` is `0.0` / if it is closed"),
        ("route-speed-limit", ("robots", "closed 1 -> 3 robots"), 7, ""),
        ("unknown-grey", None, 4, "`free_thresh: 0.196`"),
        ("kind-capacity", None, 3, "`carries 1`"),
        ("kind-capacity", (" capacity", "\ncapacity"), 3, ""),
    ],
)
def test_each_input(name, change, cost, words):
    text, found = (INPUTS / name / "m.twtl").read_text(), []
    with diverted_warnings(found.append):
        mission = twtlc.parse(text.replace(*change) if change else text, folder=INPUTS / name)
    assert twtlc.solve(mission).cost == cost
    assert words in said(found)
    assert bool(found) == bool(words)


ROWS = ["a,0,2,7", "b,2.5,0,3", "c,8,4,0"]
MATRIX = sorted(zip("aabbcc", "bcacab", [2, 7, 2.5, 3, 8, 4], [1] * 6, strict=True))


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    "title", ["", "Distances\n", "Distances,km\n", "Site,North,2024,v2,m\nkm,\n"]
)
@pytest.mark.parametrize(
    "lines",
    [
        ROWS,
        ["km,a,b,c", *ROWS],
        ["a,b,c", *ROWS],
        ["a,b,c", *(row[2:] for row in ROWS)],
        ["km,A,B,C", *ROWS[::-1], "Surveyed"],
    ],
)
def test_layouts_of_a_matrix(tmp_path, lines, title, separator):
    text = (title + "\n".join(lines)).replace(",", separator)
    assert sorted(clean(saved(tmp_path, "m.csv", text))) == MATRIX


def test_small_and_numbered_matrices_with_names_at_the_side(tmp_path):
    assert clean(saved(tmp_path, "m.csv", "a,0,5\nb,6,0")) == [("a", "b", 5, 1), ("b", "a", 6, 1)]
    edges = clean(saved(tmp_path, "m.csv", "1,0,2,3\n2,2,0,3\n3,3,3,0"))
    assert edges[:2] == [("1", "2", 2, 1), ("1", "3", 3, 1)]
    assert len(clean(saved(tmp_path, "m.csv", "a,0\nb,2,0\nc,7,3,0"))) == 6


@pytest.mark.parametrize("title", ["", "Distances,km\n"])
@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([",a,bee,c", *ROWS], "no row for `bee` and no column for `b`"),
        (["km,a,bee,c", *ROWS], "no row for `bee` and no column for `b`"),
        (["a,bee,c", *ROWS], "no row for `bee` and no column for `b`"),
        (["km,P,Q,R", *ROWS], "no row for `P` and no column for `a`"),
        (["km,a,b,c", *ROWS[:2]], "no row for `c`"),
        (["km,start,end,mid", "start,0,1,2", "end,1,0,2", "mdi,1,2,0"], "no column for `mdi`"),
        (["m,a,b,c", *ROWS, "s,a,b,c", *ROWS], "a second matrix"),
        (["km,a,b,c,remarks", *(f"{row},ok" for row in ROWS)], "no row for `remarks`"),
        (["km,1,2,4", "1,0,1,2", "2,1,0,2", "3,1,2,0"], 'no row for `"4"`'),
        ([*ROWS[:2], "c,8,4 km,0"], "from `c` to `b` must be a number"),
        (["a,self,2,7", *ROWS[1:]], "`self`, which is no number"),
        (ROWS[:2], "2 rows of 3 entries"),
        ([*ROWS[:2], "c,8,4,1"], "diagonal"),
    ],
)
def test_what_is_wrong_with_a_matrix_is_named(tmp_path, title, lines, words):
    assert words in refused(saved(tmp_path, "m.csv", title + "\n".join(lines)))[1]


@pytest.mark.parametrize("seed", range(4))
def test_no_small_edge_list_is_taken_for_a_matrix(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(150):
        names, header = rng.choice(["abcd", "wxyz", "1234"]), rng.choice(["", "from,to,cost\n"])
        header = header or "from,to,cost\n" * names.isdigit()
        edges = [
            (*rng.sample(names, 2), rng.choice([2, 3, 4]), 1) for _ in range(rng.randint(1, 6))
        ]
        text = header + "\n".join("{},{},{}".format(*edge) for edge in edges)
        assert clean(saved(tmp_path, "m.csv", text)) == edges, text


@pytest.mark.parametrize("mark", ["0", "-1", "9999", "1000000"])
def test_a_number_that_stands_for_no_edge(tmp_path, mark):
    path = saved(tmp_path, "m.csv", f",a,b\na,0,2\nb,{mark},0")
    assert f"`missing {mark}`" in (refused if mark == "-1" else read)(path)[1]
    assert clean(path, missing=mark, direction="forward") == [("a", "b", 2, 1)]


@pytest.mark.parametrize(
    ("name", "times", "clauses"),
    [
        ("t.csv", ",b,a\nb,0,61\na,120,0", "step 60"),
        ("t.csv", "a,b,2\nb,a,2\nb,c,9", ""),
        ("t.csv", "from,to,km,minutes\na,b,5,2\nb,a,5,2", ""),
        ("t.csv", "from,to,night,day\na,b,5,2\nb,a,5,2", "time day"),
        ("t.json", '{"edges": [{"source": "a", "target": "b", "weight": 2}]}', ""),
    ],
)
@pytest.mark.parametrize(
    ("costs", "own"),
    [
        (",a,b\na,0,7.5\nb,8,0", ""),
        (",a,b\na,0,7.5\nb,8,0", "missing none"),
        ("p,q,km\na,b,7.5\nb,a,8", "from p to q cost km"),
    ],
)
def test_costs_from_one_file_and_times_from_another(tmp_path, costs, own, name, times, clauses):
    files = [saved(tmp_path, "c.csv", costs), saved(tmp_path, name, times)]
    text = f'map "c.csv" {own} times "{name}" {clauses} robots 1 at a mission true'
    assert not warnings_of(text, folder=tmp_path)
    assert edges_of(twtlc.parse(text, folder=tmp_path).world) == [
        ("a", "b", 7.5, 2),
        ("b", "a", 8, 2),
    ]
    assert map_files(text, tmp_path) == files


@pytest.mark.parametrize(
    ("clauses", "times", "words"),
    [
        ('times "t.csv"', "b,a,2", "no time from `a` to `b`"),
        ('times "t.csv"', "a,b,2\na,b,3", "2 times for 1 edge"),
        ('times "t.csv"', "a,b,2.5", "step"),
        ('times "t.csv"', "from,to,night,day\na,b,5,2", "which attribute"),
        ('times "none.csv"', "", "none.csv: there is no such file"),
        ('times "g.map"', "", "but this is a MovingAI grid"),
        ('time "t.csv"', "a,b,2", '`times "t.csv"`'),
        ("direction back", "", "`forward` or `both`"),
        ("missing 0", "", "but this is an edge list"),
    ],
)
def test_clauses_that_cannot_be_met(tmp_path, clauses, times, words):
    saved(tmp_path, "c.csv", "a,b,7"), saved(tmp_path, "t.csv", times)
    saved(tmp_path, "g.map", "type octile\nheight 1\nwidth 1\nmap\n.")
    assert words in said(errors(f'map "c.csv" {clauses} mission true', folder=tmp_path))


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ("a,b,7\nb,c,7", "from,to,time\na,b,3\nb,c,4", True),
        ("a,b,7\nb,c,7", "a,b,3\nb,c,4", True),
        ("a,b,7\nb,c,7", "b,c,3\nc,d,4", False),
        ("from,to,cost,time\na,b,1,9", "from,to,cost,time\na,b,9,1", False),
    ],
)
def test_two_maps_of_the_same_edges(tmp_path, first, second, warns):
    saved(tmp_path, "c.csv", first), saved(tmp_path, "t.csv", second)
    found = warnings_of('map "c.csv" map "t.csv" robots 1 at a mission true', folder=tmp_path)
    assert ('`map "c.csv" times "t.csv"`' in said(found)) == warns == bool(found)


def test_the_words_of_clauses_are_not_reserved(tmp_path):
    saved(tmp_path, "m.csv", "from,to,missing,times\nkeepout,direction,4,2")
    text = 'map "m.csv" cost missing time times label times at keepout robots 1 at direction'
    mission = twtlc.parse(f"{text} mission times", folder=tmp_path)
    assert edges_of(mission.world) == [("keepout", "direction", 4, 2)]
    assert twtlc.parse("times & keepout | missing * direction").world is None


@pytest.mark.parametrize(
    ("metadata", "words"),
    [
        ({"bidirectional": True}, "runs one way"),
        ({"oneway": "no"}, "runs one way"),
        ({"traffic": "two-way"}, "runs one way"),
        ({"oneway": -1}, ""),
        ({"speed_limit": 30}, "`speed_limit`"),
        ({"speed_limit": 100}, ""),
        ({"abs_speed_limit": 0.2}, "`abs_speed_limit`"),
        ({"abs_time_taken": 9}, "`abs_time_taken`"),
        ({"penalty": 3}, "`penalty`"),
    ],
)
def test_metadata_changes_no_edge_of_a_route_graph(tmp_path, metadata, words):
    text = ROUTES.replace('"penalty": 7', json.dumps(metadata)[1:-1])
    site, warned = read(saved(tmp_path, "m.geojson", text))
    assert edges_of(site) == [("1", "2", 5, 1)]
    assert words in warned
    assert bool(words) == bool(warned)


@pytest.mark.parametrize(
    ("key", "shut", "free"), [("maxspeed", 0, 30), ("Closed", "yes", "no"), ("is_enabled", 0, 1)]
)
def test_an_edge_that_its_map_seems_to_close(tmp_path, key, shut, free):
    saved(tmp_path, "m.csv", f"from,to,cost,{key}\na,b,2,{free}\nb,c,2,{shut}")
    text = 'map "m.csv" direction both robots 1 at a mission true '
    (warning,) = warnings_of(text, folder=tmp_path)
    assert (warning.line, "`closed b <-> c`" in warning.fix) == (3, True)
    assert not warnings_of(text + "closed b <-> c", folder=tmp_path)
    assert not warnings_of(text + "closed c", folder=tmp_path)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("kind agv capacity 4", "`carries 4`"),
        ("kind agv has forks\n  capacity 4", "`carries 4`"),
        ("robots 2 at b capacity 4", "`carries 4`"),
        ("robot bob at b capacity 1", "`carries 1`"),
        ("place c capacity 2", "`capacity 2 at c`"),
        ("label L at a, b capacity 2", "`capacity 2 at a, b`"),
        ("edge b <-> c capacity 1", "single lane"),
        ("kind agv\ncapacity 1", ""),
        ("kind agv capacity 2 at a", ""),
        ("robots 1 at b capacity 1", ""),
        ("label L at a   capacity 1", ""),
        ("place c place d capacity 1", ""),
    ],
)
def test_a_capacity_that_is_written_as_a_clause(lines, words):
    warned = said(warnings_of(f"edge a <-> b\nrobots 1 at a\n{lines}\nmission true"))
    assert words in warned
    assert bool(words) == bool(warned)


@pytest.mark.parametrize(
    "line", ["kind agv capacity 2 has forks", "kind agv capacity 2 cost 3", "capacity 2 for agv"]
)
def test_a_capacity_among_the_clauses_of_a_kind(line):
    assert "carries 2" in said(errors(f"{line}\nmission true"))
