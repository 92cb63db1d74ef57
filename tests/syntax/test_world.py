from tests.syntax.helpers import covered, edges_of, map_statement
from twtlc.ir.team import Group
from twtlc.syntax import load, map_files, parse


def test_statements_come_in_any_order():
    mission = parse("""
        robots 2 at base, 1 at 7   label A at 7, roof   closed roof   label C
        mission A   lambda 0.5   place roof   place base xy 2.5 -1
        edge base <-> 7 cost 2   edge base -> 7 time 3 cost .5
    """)
    assert mission.world.places == ("base", "7")
    assert edges_of(mission.world) == [
        ("base", "7", 2, 1),
        ("7", "base", 2, 1),
        ("base", "7", 0.5, 3),
    ]
    assert mission.world.labels == {"A": ("7",), "C": ()}
    assert mission.world.positions == {"base": (2.5, -1)}
    assert mission.starts == ("base", "base", "7")
    assert mission.weight == 0.5


def test_a_formula_alone_has_no_world():
    assert parse("[A]^[0,1]").world is None


def test_keywords_name_places():
    mission = parse(
        "edge start -> map edge edge -> time time 2 label at at edge robots 1 at start mission at"
    )
    assert edges_of(mission.world) == [("start", "map", 1, 1), ("edge", "time", 1, 2)]
    assert mission.world.labels == {"at": ("edge",)}


def test_grid():
    world = parse("grid 3x2 closed (2,0)..(1,0) label A at (0,0)..(1,1) mission A").world
    assert world.grid == (3, 2)
    assert world.places == ("0,0", "0,1", "1,1", "2,1")
    assert world.labels == {"A": ("0,0", "0,1", "1,1")}
    pairs = [("0,0", "0,1"), ("0,1", "1,1"), ("1,1", "2,1")]
    assert set(edges_of(world)) == {(*p, 1, 1) for pair in pairs for p in (pair, pair[::-1])}


def test_closing_an_edge_closes_its_parallels_and_not_its_reverse():
    mission = parse("edge a <-> b edge a -> b cost 2 place c\nclosed a -> b, c\nmission true")
    assert edges_of(mission.world) == [("b", "a", 1, 1)]
    assert [covered(mission, each.span) for each in mission.closures] == ["a -> b", "c"]
    assert covered(mission, mission.closures[0].statement) == "closed a -> b, c"


def test_statements_add_to_a_map_and_replace_its_team(tmp_path):
    text = map_statement(tmp_path, "m.yaml", "init: [a]\ngraph: {edges: [[a, b]]}")
    assert parse(text).team == (Group(1, "a"),)
    mission = parse(text + " edge b -> c robots 3 at c")
    assert mission.world.places == ("a", "b", "c")
    assert mission.team == (Group(3, "c"),)


def test_maps_are_found_beside_the_mission_however_the_path_is_spelt(tmp_path):
    (tmp_path / "my maps").mkdir()
    site = tmp_path / "my maps" / "cafe\u0301.csv"
    site.write_text("from,to\na,b\n")
    path = tmp_path / "m.twtl"
    path.write_text('map "my maps\\café.csv" mission true', encoding="utf-8")
    mission = load(path)
    assert mission.world.places == ("a", "b")
    assert mission.file == str(path)
    assert [found.samefile(site) for found in map_files(mission.source, tmp_path)] == [True]
