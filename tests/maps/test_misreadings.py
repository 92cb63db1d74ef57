"""Maps that were once read wrongly, and each kind of fault in every format that can have it."""

import csv
import io
import json
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import networkx
import pytest

import twtlc
from tests.maps.reading import clean, read, refused, saved
from tests.syntax.helpers import edges_of, said
from twtlc.errors import diverted_warnings
from twtlc.maps import read_graph

FAULTS = Path(__file__).parent / "faults"
RIGHT = {
    "bidirectional": (2, []),
    "cell-init": (4, []),
    "declared-encoding": (1, []),
    "directed-edge": (None, []),
    "e-cells": (3, []),
    "float-names": (2, []),
    "gexf": (9, []),
    "graph-default": (1, []),
    "index-links": (5, []),
    "length-unread": (1, ["`length` and `travel_time`", "`cost length time travel_time step 1`"]),
    "matrix": (4.5, []),
    "missing-weight": (1, ["from `a` to `c`"]),
    "name-slip": (50, ["`Hall` is not among the nodes, but `hall` is"]),
    "nested-direction": (None, []),
    "no-headings": (4.5, []),
    "other-headings": (4.5, []),
    "weight-is-time": (13, ["`time weight`"]),
    "yed": (1, ["`label`"]),
}


def solved(name, *changes):
    """The cost of a case, its places, and the warnings about its map."""
    text, found = (FAULTS / f"{name}.twtl").read_text(), []
    for change in changes:
        text = text.replace(*change)
    with diverted_warnings(found.append):
        mission = twtlc.parse(text, file="mission", folder=FAULTS)
    about_map = said(each for each in found if each.file != "mission")
    return twtlc.solve(mission).cost, mission.world.places, about_map


@pytest.mark.parametrize("name", sorted(path.stem for path in FAULTS.glob("*.twtl")))
def test_each_case(name):
    (cost, _, warned), (right, words) = solved(name), RIGHT[name]
    assert cost == right
    assert all(each in warned for each in words)
    assert bool(warned) == bool(words)


def test_a_clause_settles_a_case():
    timed = ('ml" ', 'ml" cost length time travel_time step 1 ')
    assert solved("length-unread", ('ml" ', 'ml" cost length '))[0] == 21
    assert solved("length-unread", timed)[::2] == (21, "")
    assert solved("weight-is-time", ('ml" ', 'ml" time weight '))[::2] == (None, "")
    assert solved("weight-is-time", ('ml" ', 'ml" cost weight '))[::2] == (13, "")
    assert solved("declared-encoding")[1] == ("Łódź", "b")
    by_ids = ('ml" ', 'ml" cost "label" '), ("at dock", "at n1"), ("at shelf", "at n0")
    assert solved("yed", *by_ids) == (7, ("dock", "shelf"), "")


def as_json(nodes, edges, directed):
    links = [{"source": a, "target": b, **data} for a, b, data in edges]
    return json.dumps({"directed": directed, "nodes": [{"id": n} for n in nodes], "edges": links})


def as_yaml(nodes, edges, directed):
    graph = {"nodes": {node: {} for node in nodes}, "edges": edges}
    return f"directed: {directed}\ngraph: {json.dumps(graph)}"


def as_text(nodes, edges, directed):
    lines = [f"directed {directed}", ";", *nodes, ";", *(f"{a} {b} {d}" for a, b, d in edges)]
    return "\n".join(lines)


def as_graphml(nodes, edges, directed):
    parts = [f"<node id={quoteattr(node)}/>" for node in nodes]
    for a, b, data in edges:
        values = "".join(f'<data key="{k}">{escape(str(v))}</data>' for k, v in data.items())
        parts.append(f'<edge source="{a}" target="{b}">{values}</edge>')
    way = "directed" if directed else "undirected"
    return f'<graphml><graph edgedefault="{way}">{"".join(parts)}</graph></graphml>'


def as_gexf(nodes, edges, directed):
    parts = [f"<node id={quoteattr(node)}/>" for node in nodes]
    for a, b, data in edges:
        values = "".join(
            f'<attvalue for="{k}" value={quoteattr(str(v))}/>' for k, v in data.items()
        )
        parts.append(f'<edge source="{a}" target="{b}"><attvalues>{values}</attvalues></edge>')
    way = "directed" if directed else "undirected"
    return f'<gexf><graph defaultedgetype="{way}">{"".join(parts)}</graph></gexf>'


def as_csv(nodes, edges, directed):
    if nodes or not directed:
        pytest.skip("an edge list has no nodes and no default direction")
    stream = io.StringIO()
    writer = csv.DictWriter(stream, ["from", "to", *{k: 0 for *_, data in edges for k in data}])
    writer.writeheader()
    writer.writerows({"from": a, "to": b, **data} for a, b, data in edges)
    return stream.getvalue()


WRITERS = {
    "json": as_json,
    "yaml": as_yaml,
    "txt": as_text,
    "graphml": as_graphml,
    "gexf": as_gexf,
    "csv": as_csv,
    "networkx": None,
}


def in_formats(*left_out):
    return pytest.mark.parametrize("form", [each for each in WRITERS if each not in left_out])


@pytest.fixture
def graph(form, tmp_path):
    """Reads a graph through one format, and gives its edges and the warnings but lomap's own."""

    def through(edges, nodes=(), directed=True):
        if form == "networkx":
            made, found = networkx.MultiDiGraph() if directed else networkx.MultiGraph(), []
            made.add_nodes_from(nodes)
            made.add_edges_from(edges)
            with diverted_warnings(found.append):
                site = read_graph(made)
            warned = said(found)
        else:
            site, warned = read(saved(tmp_path, f"m.{form}", WRITERS[form](nodes, edges, directed)))
        lines = [line for line in warned.split("\n") if "lomap" not in line and "loop" not in line]
        return sorted(edges_of(site)), "\n".join(lines)

    return through


FORTH, BACK = ("a", "b", 1, 1), ("b", "a", 1, 1)


@in_formats()
def test_direction_under_its_usual_names(graph):
    for data, expected in [
        ({"bidirectional": True}, [FORTH, BACK]),
        ({"Bidirectional": "no"}, [FORTH]),
        ({"directed": False}, [FORTH, BACK]),
        ({"oneway": "no"}, [FORTH, BACK]),
        ({"one_way": 1}, [FORTH]),
        ({"oneway": -1}, [BACK]),
        ({"isTwoWay": "Y"}, [FORTH, BACK]),
        ({"direction": "both"}, [FORTH, BACK]),
        ({"direction": "<-"}, [BACK]),
        ({"direction": "north"}, [FORTH]),
        ({"type": "Undirected"}, [FORTH, BACK]),
        ({"travel_direction": "backward"}, [BACK]),
        ({"traffic": "two-way"}, [FORTH, BACK]),
        ({"type": "door"}, [FORTH]),
    ]:
        assert graph([("a", "b", data)]) == (expected, ""), data
    assert "does not say which way" in graph([("a", "b", {"direction": 2})])[1]
    assert "does not say which way" in graph([("a", "b", {"reverse": True})])[1]
    assert "differ" in graph([("a", "b", {"directed": True, "bidirectional": True})])[1]


@in_formats()
def test_f_and_t_beside_b_are_directions_and_not_truth_values(graph):
    edges = [("a", "b", {"oneway": "F"}), ("c", "b", {"oneway": "T"}), ("c", "d", {"oneway": "B"})]
    found, warned = graph(edges)
    assert (sorted(a + b for a, b, *_ in found), warned) == (["ab", "bc", "cd", "dc"], "")
    found, warned = graph(edges[:2])
    assert sorted(a + b for a, b, *_ in found) == ["ab", "ba", "cb"]
    assert "may mean forward and backward" in warned
    assert graph([(a, b, {"DIR_TRAVEL": d["oneway"]}) for a, b, d in edges]) == graph(edges)
    assert "may mean forward" in graph([("a", "b", {"ONE_WAY": "t"})])[1]
    assert (
        "may mean closed" in graph([("a", "b", {"oneway": "FT"}), ("b", "c", {"oneway": "N"})])[1]
    )
    assert graph([("a", "b", {"bidirectional": "F"})]) == ([FORTH], "")


@in_formats()
@pytest.mark.parametrize(
    ("marked", "warns"),
    [
        ({"oneway": "yes"}, True),
        ({"oneway": "no"}, True),
        ({"isOneWay": -1}, True),
        ({"direction": "forward"}, True),
        ({"bidirectional": False}, True),
        ({"highway": "residential"}, True),
        ({"bidirectional": True}, False),
        ({"direction": "both"}, False),
        ({"direction": "north"}, False),
    ],
)
def test_an_edge_with_no_direction_among_edges_that_have_one(graph, marked, warns):
    edges = [("c", "d", marked), ("a", "b", {})]
    assert ("`direction both`" in graph(edges)[1]) == warns
    assert not graph([*edges, ("b", "a", {}), ("d", "c", {})])[1]


@in_formats("csv")
def test_an_unmarked_edge_of_an_undirected_graph(graph):
    edges = [("a", "b", {}), ("c", "d", {"bidirectional": True})]
    assert "`direction forward`" in graph(edges, directed=False)[1]


@in_formats()
def test_a_two_way_street_that_is_listed_once_among_others_listed_twice(graph):
    street = {"osmid": 1, "oneway": False}
    found, _ = graph([("a", "b", street), ("b", "a", street), ("b", "c", street)])
    assert sorted(a + b for a, b, *_ in found) == ["ab", "ba", "bc", "cb"]


@in_formats()
def test_a_penalty_beside_a_cost(graph):
    assert "`penalty`" in graph([("a", "b", {"weight": 2, "penalty": 5})])[1]
    assert "`cost penalty`" in graph([("a", "b", {"penalty": 5})])[1]
    assert not graph([("a", "b", {"weight": 2, "penalty": 0})])[1]


@in_formats("csv")
def test_a_one_way_edge_in_an_undirected_graph(graph, form):
    edges, warned = graph([("a", "b", {"oneway": True})], directed=False)
    assert edges == ([FORTH, BACK] if form == "networkx" else [FORTH])
    assert ("read as two-way" in warned) == (form == "networkx")


@in_formats()
def test_two_way_streets_that_are_listed_each_way_are_not_doubled(graph):
    edges = [("a", "b", {"oneway": False, "weight": 1}), ("b", "a", {"oneway": False, "weight": 5})]
    assert graph(edges) == ([FORTH, ("b", "a", 5, 1)], "")


@in_formats()
def test_what_is_unread_or_missing(graph):
    for key, clause in [
        ("travel_time", "time travel_time"),
        ("minutes", "time minutes"),
        ("km", "cost km"),
    ]:
        edges, warned = graph([("a", "b", {key: 4})])
        assert edges == [FORTH]
        assert f"`{clause}`" in warned
    for key in ("weight", "duration"):
        warned = graph([("a", "b", {key: 4}), ("b", "c", {})])[1]
        assert f"`{key}` is missing on 1 edge" in warned
        assert "from `b` to `c`" in warned
    assert not graph([("a", "b", {"weight": 2, "length": 7, "lanes": 2, "id": 9, "name": "x"})])[1]


@in_formats("txt", "csv")
def test_names_that_differ_by_spaces(graph):
    assert "two places" in graph([("a", "hall", {}), ("hall ", "b", {})])[1]


@in_formats()
def test_names_that_differ_by_case_or_zeros(graph, form):
    assert "two places" in graph([("a", "hall", {}), ("Hall", "b", {})])[1]
    assert "two places" in graph([("a", "7", {}), ("007", "b", {})])[1]
    edges, warned = graph([("1", "2.0", {}), ("2", "3", {})])
    is_deliberate = form in ("yaml", "networkx")  # quoted, or both listed as nodes
    assert edges[0][1] == ("2.0" if is_deliberate else "2")
    assert ("two places" in warned) == is_deliberate
    assert "two places" in graph([("1.1", "2.0", {}), ("2", "3", {})])[1]


@in_formats("csv", "networkx")
def test_an_end_that_the_nodes_lack(graph):
    warned = graph([("dock", "shlef", {})], ["dock", "shelf"])[1]
    assert "`shlef` is not among the nodes" in warned
    assert "did you mean `shelf`" in warned
    assert not graph([("a", "A", {})], ["a", "A"])[1]


def test_a_whole_graph_says_its_direction_and_nests_its_attributes(tmp_path):
    edges = '"edges": [{"source": "a", "target": "b", "data": {"weight": 2}}]'
    assert clean(saved(tmp_path, "m.json", f'{{"oneway": true, {edges}}}')) == [("a", "b", 2, 1)]
    site = read(saved(tmp_path, "m.yaml", "bidirectional: yes\nedges: [[a, b]]"))[0]
    assert edges_of(site) == [FORTH, BACK]


def test_a_number_with_a_point_answers_to_both_spellings(tmp_path):
    path = saved(tmp_path, "m.csv", "from,to\n1,2.0\n")
    for name in ("2", '"2.0"'):
        assert twtlc.parse(f'map "{path}" robots 1 at {name} mission true').starts == ("2.0",)


def test_networkx_nodes_of_one_spelling_and_defaults():
    found, graph = [], networkx.DiGraph([(1, "1"), (1, 2)], edge_default={"weight": 3})
    with diverted_warnings(found.append):
        assert edges_of(read_graph(graph)) == [("1", "2", 3, 1)]
    assert "two nodes are named" in said(found)


@pytest.mark.parametrize(
    ("value", "step", "steps"), [(25, 10, 3), (20, 10, 2), (2.1, 0.3, 7), (0, 5, 1), (0.2, 1, 1)]
)
def test_a_step_divides_times_and_rounds_up(tmp_path, value, step, steps):
    path = saved(tmp_path, "m.json", as_json([], [("a", "b", {"t": value})], True))
    assert clean(path, time="t", step=step) == [("a", "b", 1, steps)]


def test_clauses_that_do_not_fit(tmp_path):
    path = saved(tmp_path, "m.json", as_json([], [("a", "b", {"t": 2})], True))
    assert "but this is a node-link graph" in refused(path, cell=0.5)[1]
    assert "names a column" in refused(path, source="a", target="b")[1]
    assert "no attribute gives them" in refused(path, step=2)[1]
    assert "greater than 0" in refused(path, time="t", step=0)[1]
    assert "MovingAI grid" in refused(FAULTS / "e-cells.map", cost="t")[1]
