"""Labels and robots as Python values."""

import networkx as nx
import numpy as np
import pytest

from twtlc.errors import InputError
from twtlc.syntax import load, parse

GRID = "grid 3 x 3  edge (0,0) <-> dock  kind drone  mission true"


@pytest.mark.parametrize(
    ("value", "places"),
    [
        ("dock", ("dock",)),
        ((1, 2), ("1,2",)),
        ([(1, 2), "dock", [2, 2]], ("1,2", "dock", "2,2")),
        (("dock", (1, 2)), ("dock", "1,2")),
        ({(2, 0), (1, 0)}, ("1,0", "2,0")),
        (np.argwhere(np.eye(2)), ("0,0", "1,1")),
        ([], ()),
    ],
)
def test_labels(value, places):
    assert parse(GRID, labels={"a b": value}).world.labels == {"a b": places}


@pytest.mark.parametrize(
    ("robots", "team"),
    [
        (["dock", (1, 2)], [("r1", "dock", None), ("r2", "1,2", None)]),
        ({"dock": 2}, [("r1", "dock", None), ("r2", "dock", None)]),
        ({(1, 2): np.int64(1)}, [("r1", "1,2", None)]),
        ({"ann": (1, 2), "bo": "dock"}, [("ann", "1,2", None), ("bo", "dock", None)]),
        ({"ann": {"at": "dock", "kind": "drone"}}, [("ann", "dock", "drone")]),
        ([{"at": "dock", "count": 2}], [("r1", "dock", None), ("r2", "dock", None)]),
    ],
)
def test_robots(robots, team):
    assert [(r.name, r.start, r.kind) for r in parse(GRID, robots=robots).robots] == team


def test_a_graph_with_a_bare_formula():
    mission = parse(
        "[ann at A]^[0,3]", graph=nx.path_graph(3), labels={"A": (1, 2)}, robots={"ann": 0}
    )
    assert (mission.world.labels, mission.starts) == ({"A": ("1", "2")}, ("0",))


def test_values_add_to_a_file(tmp_path):
    (tmp_path / "m.twtl").write_text("edge a -> b  label A at a  robots 1 at a  mission A")
    mission = load(tmp_path / "m.twtl", labels={"A": "b"}, robots=["b"])
    assert (mission.world.labels, mission.starts) == ({"A": ("a", "b")}, ("a", "b"))


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"labels": {"A": "dok"}}, InputError, r"(?s)labels\['A'\].*did you mean `dock`"),
        ({"labels": {"A": (3, 0)}}, InputError, "outside the grid"),
        ({"labels": ["A"]}, TypeError, "must map names to places"),
        ({"labels": {1: "dock"}}, TypeError, "must be text"),
        ({"labels": {"A": None}}, TypeError, "a place must be"),
        ({"robots": 3}, TypeError, "a list or a mapping"),
        ({"robots": "dock"}, TypeError, "a list or a mapping"),
        ({"robots": ["dock", "x"]}, InputError, r"robots\[1\]: unknown place"),
        ({"robots": {"dock": 0}}, InputError, "at least 1"),
        ({"robots": {"dock": 10**9}}, InputError, "limit"),
        ({"robots": [{"at": "dock", "knd": "drone"}]}, InputError, "did you mean `kind`"),
        ({"robots": [{"kind": "drone"}]}, InputError, "no `at`"),
        ({"robots": [{"at": "dock", "kind": "dron"}]}, InputError, "did you mean `drone`"),
        ({"robots": [{"at": "dock", "name": "r1"}, "dock"]}, InputError, "two robots"),
        ({"robots": {"dock": 2}, "graph": nx.path_graph(3)}, InputError, "a place or a number"),
    ],
)
def test_bad_values_are_named(given, error, words):
    with pytest.raises(error, match=words):
        parse(GRID, **given)
