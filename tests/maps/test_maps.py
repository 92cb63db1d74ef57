import json
from unicodedata import normalize

import networkx
import pytest

from tests.maps.map_samples import EDGE_LIST, EDGES, GRID, SITE
from tests.syntax.helpers import edges_of, errors, map_statement, said, warnings_of
from twtlc.syntax import parse

SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "legacy": lambda text: text.encode("cp1252"),
    "decomposed": lambda text: normalize("NFD", text).encode("utf-8-sig"),
    "no-break": lambda text: text.replace(" ", "\xa0").encode(),
}


@pytest.fixture
def read(tmp_path):
    return lambda *arguments: parse(map_statement(tmp_path, *arguments))


def yaml_edges(edges, header=""):
    return f"{header}\ngraph:\n  edges: {edges}\n"


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SITE)
def test_every_format_gives_the_same_site(read, name, saved):
    mission = read(name, SAVED[saved](SITE[name]))
    assert edges_of(mission.world) == EDGES
    assert mission.world.labels == {"A": ("café",), "B": ("café",)}
    assert mission.world.positions == {"base": (0, 1.5)}
    assert mission.starts == ("base",)


@pytest.mark.parametrize("content", [*SITE.values(), EDGE_LIST])
def test_the_content_tells_the_format_where_the_name_does_not(read, content):
    assert edges_of(read("site.dat", content).world) == EDGES


def test_attributes_can_be_chosen(read):
    world = read("m.yaml", yaml_edges("[[a, b, {weight: 4, km: 0}]]"), "time weight cost km").world
    assert edges_of(world) == [("a", "b", 0, 4)]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("", [("a", "b", 2), ("a", "b", 3)]),
        ("multi: false", [("a", "b", 3)]),
        ("multi: false\ndirected: no", [("a", "b", 3), ("b", "a", 3)]),
    ],
)
def test_repeated_edges(read, header, expected):
    text = yaml_edges("[[a, b, {weight: 2}], [a, b, {weight: 3}], [a, a]]", header)
    assert [edge[:3] for edge in edges_of(read("m.yaml", text).world)] == expected


def test_yaml_names_stay_as_written(read):
    world = read("m.yaml", yaml_edges("[[no, 007], [1, '1.0'], [[3, 4], ‘a’]]")).world
    assert world.places == ("no", "007", "1", "1.0", "3,4", "a")


def test_yaml_anchors_merges_and_objects(read):
    mission = read(
        "m.yaml",
        """slow: &slow {duration: 4, weight: 9}
graph:
  edges:
  - [&p !Point {coords: [1, 2]}, !Point {coords: [3, 4]}, {<<: *slow, weight: 2}]
  - [!Point {coords: [3, 4]}, !Point {coords: [1, 2]}, 0, *slow]
  nodes:
    *p : {prop: !!python/object/apply:__builtin__.set [[!!python/unicode A]]}
init: {*p : 1}
""",
    )
    assert edges_of(mission.world) == [("p", "3,4", 2, 4), ("3,4", "p", 9, 4)]
    assert (mission.world.labels, mission.starts) == ({"A": ("p",)}, ("p",))


def test_nothing_in_a_map_is_run(tmp_path):
    mark = tmp_path / "ran"
    call = f"!!python/object/apply:os.mkdir ['{mark}']"
    assert errors(map_statement(tmp_path, "m.yaml", yaml_edges(f"[[a, b, {{weight: {call}}}]]")))
    call = f"__import__('os').mkdir('{mark}')"
    assert errors(map_statement(tmp_path, "m.txt", f";\n;\na b {{'weight': {call}}}"))
    assert not mark.exists()


def test_movingai(read, tmp_path):
    world = read("m.map", GRID).world
    assert world == parse("grid 3 x 2 closed (1,0) mission true").world
    text = map_statement(tmp_path, "m.map", GRID)
    assert "obstacle" in said(errors(text + " robots 1 at (1,0)"))
    assert "obstacle" in said(warnings_of(text + " label A at (0,0), (1,0)"))


@pytest.mark.parametrize(
    "text",
    [
        EDGE_LIST,
        "Site plan;;\n\nFROM;To;Cost (EUR);Time\nbase;café;2,5;3\n;;;\ncafé;base;;\n",
        'sep=,\nSource, Target, Weight, Duration\n"base", café ,"2,5",3.0\ncafé,base',
        "time\tto\tfrom\tweight\n3\tcafé\tbase\t2.5\n# back\n1\tbase\tcafé\t1\n",
    ],
)
def test_edge_lists_as_spreadsheets_save_them(read, text):
    assert edges_of(read("m.csv", text).world) == EDGES


@pytest.mark.parametrize(
    ("rows", "costs"),
    [
        ("from;to;cost\na;b;1.250,5\nb;a;1.200", [1250.5, 1200]),
        ('from,to,cost\na,b,"1,250.5"\nb,a,1.200', [1250.5, 1.2]),
        ("from;to;cost\na;b;1,414\nb;a;0,5", [1.414, 0.5]),
        ("from,to,cost\na,b,1.414\nb,a,1 200", [1.414, 1200]),
        ("source,target,type,weight\na,b,Undirected,2", [2, 2]),
    ],
)
def test_edge_list_numbers(read, rows, costs):
    assert [edge.cost for edge in read("m.csv", rows).world.edges] == costs


def test_networkx_graphs_and_their_files_agree(read, tmp_path):
    graph = networkx.grid_2d_graph(2, 2)
    graph.nodes[1, 1]["prop"] = "A"
    graph.edges[(0, 0), (0, 1)]["weight"] = 2
    networkx.write_graphml(graph, tmp_path / "written")
    worlds = [
        parse("robots 1 at (0,0) mission A", graph=graph).world,
        read("m.graphml", (tmp_path / "written").read_bytes()).world,
        read("m.json", json.dumps(networkx.node_link_data(graph))).world,
    ]
    assert worlds[0] == worlds[1] == worlds[2]
    assert worlds[0].labels == {"A": ("1,1",)}
    assert len(worlds[0].edges) == 8
    assert ("0,1", "0,0", 2, 1) in edges_of(worlds[0])


def test_what_is_no_graph():
    assert "expected a networkx graph" in said(errors("A", graph={}))


def test_old_node_link_files_number_their_nodes(read):
    text = '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}'
    assert edges_of(read("m.json", text).world) == [("b", "a", 1, 1), ("a", "b", 1, 1)]


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
BAD = [
    ("m.yaml", yaml_edges("[[a, b, {duration: 1.5}]]"), 3, "never rounded"),
    ("m.yaml", yaml_edges("[[a, b, {duration: 0}]]"), 3, "at least 1"),
    ("m.yaml", yaml_edges("[[a, b, {weight: -1}]]"), 3, "but is `-1`"),
    ("m.yaml", yaml_edges("[[a, b, {weight: .nan}]]"), 3, "must be a number"),
    ("m.yaml", yaml_edges("[[a, b, 3]]"), 3, "attributes"),
    ("m.yaml", yaml_edges("[[a]]"), 3, "expected an edge"),
    ("m.yaml", yaml_edges("[[a, ~]]"), 3, "a name must be"),
    ("m.yaml", yaml_edges("[[base, b]]", "init: [bsae]"), 1, "did you mean `base`"),
    ("m.yaml", yaml_edges("[[a, b]]", "directed: maybe"), 1, "`true` or `false`"),
    ("m.yaml", "graph:\n  nodes: {a: {x: 1},\n    a: {x: 2}}", 3, "twice"),
    ("m.yaml", "graph:\n\tnodes: []", 2, "not valid YAML"),
    ("m.yaml", "graph:\n  nodes: [{id: a}]", 2, "must be a mapping"),
    ("m.yaml", "colour: red", 1, "holds no graph"),
    ("m.yaml", "a: &a [*a]", 1, "names no anchor"),
    ("m.yaml", ALIASES, 19, "aliases"),
    ("m.yaml", "[" * 100_000, 1, "nest"),
    ("m.yaml", " \n", 1, "empty"),
    ("m.txt", "name x\n;\na b {}\n", 3, "expected a node"),
    ("m.txt", ";\n;\na b {'weight': }\n", 3, "Python literal"),
    ("m.map", GRID.replace("height 2", "height 3"), 6, "2 rows"),
    ("m.map", GRID.replace("S..", "S."), 6, "2 cells"),
    ("m.map", GRID.replace("@", "?"), 5, "`?`"),
    ("m.map", GRID.replace("width 3\n", ""), 1, "header"),
    ("m.map", GRID.replace("3", "9" * 12), 1, "--max-places"),
    ("m.json", '{"nodes": [],\n}', 2, "not valid JSON"),
    ("m.json", '{"format": "twtlc.plan/1"}', 1, "not a node-link graph"),
    ("m.json", '{"edges": [{"source": 1}]}', 1, "no `target`"),
    ("m.json", "[" * 100_000, 1, "nests"),
    ("m.graphml", "<graphml>\n<graph>", 2, "not valid XML"),
    ("m.graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', 1, "entities"),
    ("m.csv", "a,b,c\n", 1, "no columns `from` and `to`"),
    ("m.csv", "from,to\n", 1, "no places"),
    ("m.csv", "from,to,cost\na,b,2,5\n", 2, "more cells"),
    ("m.csv", "from;to;cost\na;b;1,200\n", 2, "`1200` or `1.2000`"),
    ("m.csv", "from,to,cost\na,b,n/a\n", 2, "`n/a`"),
    ("m.csv", "from,to,cost\na,b,1\nTotal,,1\n", 3, "nothing under `to`"),
    ("m.csv", 'from,to\na,"b\nb,c\n', 2, "never closed"),
    ("m.csv", "from,to,cost,weight\na,b,1,2\n", 1, "could each give"),
]


@pytest.mark.parametrize(("name", "content", "line", "words"), BAD, ids=[c[-1] for c in BAD])
def test_bad_maps(tmp_path, name, content, line, words):
    (found,) = errors(map_statement(tmp_path, name, content))
    assert words in said([found])
    assert found.line == line
    assert name in found.file + found.message


def test_a_misspelt_attribute(tmp_path):
    text = map_statement(tmp_path, "m.yaml", SITE["site.yaml"], "cost duratoin")
    assert "did you mean `duration`" in said(errors(text))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (
            "m.yaml",
            yaml_edges("[[a, b], [a, a, {weight: 1}], [b, b, {weight: 1}]]"),
            "2 self-loops",
        ),
        ("m.yaml", yaml_edges("[[a, b]]"), "no self-loop at 2 places"),
        ("m.json", '{"edges": [{"source": "a", "target": "b", "cost": 2}]}', "`cost cost`"),
        ("m.csv", "from,to,toil\na,b,2\n", "`cost toil`"),
        ("m.csv", "from,to,cost\na,b,2\nb,a,\n", "missing on 1 edge"),
        ("m.csv", "from,to\na,hall\nHall,a\n", "two places"),
    ],
)
def test_map_warnings(tmp_path, name, content, words):
    (found,) = warnings_of(map_statement(tmp_path, name, content) + " robots 1 at a")
    assert words in said([found])
