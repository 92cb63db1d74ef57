"""Lines of counts and comments above an edge list."""

import pytest

from tests.maps.reading import clean, read, saved
from tests.syntax.helpers import edges_of

DENSE = "1 2\n2 3\n3 4\n4 1\n1 3\n2 4\n"
PATH = "1 2\n2 3\n3 4\n"
PRICED = "1 2 7\n2 3 8\n3 4 9\n"


@pytest.mark.parametrize(
    ("top", "rows", "options"),
    [
        ("4 6", DENSE, {}),
        ("4 6", DENSE, {"source": "2", "target": "1"}),
        ("6 4", DENSE, {}),
        ("9 6", DENSE, {}),
        ("4 5", "0 1\n1 2\n2 3\n3 0\n0 2\n", {}),
        ("4 4", PATH + "4 1\n", {}),
        ("4 3", PRICED, {}),
        ("4 3", "1 2 7 2\n2 3 8 2\n3 4 9 2\n", {"cost": "3", "time": "4"}),
        ("4 3", "e 1 2\ne 2 3\ne 3 4\n", {"source": "2", "target": "3"}),
        ("4 4 3", PATH, {}),
        ("5 5 3", PRICED, {}),
        ("4 3 1", PATH, {}),
        ("3,2", "a,b\nb,c\n", {}),
        ("0,1,2", "a,b,5\nb,c,6\n", {}),
        ("4\n3", PATH, {}),
        ("Nodes 4\nEdges: 3", PATH, {}),
        ("4 nodes 3 edges", PRICED, {}),
        ("n=4 m=3", PATH, {}),
    ],
)
def test_plain_counts_are_no_edge(tmp_path, top, rows, options):
    site, warned = read(saved(tmp_path, "m.txt", f"{top}\n{rows}"), **options)
    assert (site, warned) == (read(saved(tmp_path, "bare.txt", rows), **options)[0], "")
    assert len(site.edges) == rows.count("\n")


@pytest.mark.parametrize(
    ("top", "rows", "is_edge"),
    [
        ("4 3", PATH, False),
        ("4 5", PATH + "4 1\n1 3\n", False),
        ("4 7", DENSE, False),
        ("5 9", "a b\nb c\n", False),
        ("4 3 1", PRICED, True),
    ],
)
def test_doubtful_counts_warn_until_settled(tmp_path, top, rows, is_edge):
    path = saved(tmp_path, "m.txt", f"{top}\n{rows}")
    site, warned = read(path)
    without = clean(saved(tmp_path, "bare.txt", f"# {top}\n{rows}"))
    whole = clean(path, source="1", target="2")
    assert whole == [(*top.split()[:2], 1, 1), *without]
    assert edges_of(site) == (whole if is_edge else without)
    assert "`from 1 to 2`" in warned


@pytest.mark.parametrize(
    "rows",
    [
        DENSE,
        PRICED,
        "0 1\n1 2\n",
        "0 1 2\n1 2 3\n",
        "1 2\n2 3\n3 1\n",
        "2 3\n1 2\n3 1\n",
        "3 4\n2 3\n1 2\n",
        "4 3\n3 2\n2 1\n",
        "3 4\n1 2\n2 3\n3 1\n",
        "3 50\n1 2\n2 3\n",
        "n 4\n4 5\n",
        "7 9\n",
    ],
)
def test_a_first_edge_is_kept(tmp_path, rows):
    edges = clean(saved(tmp_path, "m.txt", rows))
    assert [list(edge[:2]) for edge in edges] == [row.split()[:2] for row in rows.splitlines()]


def test_counts_that_do_not_fit_above_wider_rows(tmp_path):
    site, warned = read(saved(tmp_path, "m.txt", f"4 9\n{PRICED}"))
    assert [edge.cost for edge in site.edges] == [7, 8, 9]
    assert "numbers of places and edges" in warned


def test_a_matrix_under_its_size(tmp_path):
    site, warned = read(saved(tmp_path, "m.txt", "3 3\n0 1 2\n1 0 3\n2 3 0\n"))
    assert [edge[2] for edge in edges_of(site)] == [1, 2, 1, 3, 2, 3]
    assert "read as a matrix" in warned


@pytest.mark.parametrize(
    ("top", "ways"),
    [
        ("# Undirected graph: halls.txt\n# Nodes: 2 Edges: 1\n# FromNodeId ToNodeId", 2),
        ("% sym unweighted\n% 1 2 2", 2),
        ("% asym unweighted", 1),
        ("# Directed graph, made from an undirected graph", 1),
    ],
)
def test_comments_that_give_the_direction(tmp_path, top, ways):
    edges = clean(saved(tmp_path, "m.txt", f"{top}\n1 2\n"))
    assert edges == [("1", "2", 1, 1), ("2", "1", 1, 1)][:ways]
