"""Maps drawn in yEd, yEd Live and Gephi."""

import pytest

import twtlc
from tests.maps.map_samples import LIVE, drawing
from tests.maps.reading import clean, read, saved
from tests.views.drawn import svg
from twtlc.views.pictures.streets import Streets

FORTH, BACK = [("dock", "hall")], [("hall", "dock")]


def test_pictures_are_upright_and_coordinates_are_the_files(tmp_path):
    saved(tmp_path, "m.graphml", drawing("dock", "hall").replace('x="90" y="10"', 'x="90" y="200"'))
    text = 'map "m.graphml"  label A at near(100, 210)  robots 1 at dock  mission [A]^[0,3]'
    mission = twtlc.parse(text, folder=tmp_path)
    assert twtlc.solve(mission).coordinates == {"dock": (15, 25), "hall": (105, 215)}
    down = {t.text: float(t.get("y")) for t in svg(mission).findall(".//{*}text")}
    assert down["dock"] < down["hall"]
    streets = Streets(mission.world, mission.world.places)
    (left, top), (right, bottom) = map(streets.centre, ("dock", "hall"))
    assert (bottom - top) / (right - left) == pytest.approx(190 / 90)


@pytest.mark.parametrize(
    ("style", "pairs"),
    [
        ('<j:PolylineEdgeStyle targetArrow="TRIANGLE"/>', FORTH),
        ('<j:PolylineEdgeStyle sourceArrow="DEFAULT" targetArrow="NONE"/>', BACK),
        ('<j:ArcEdgeStyle targetArrow="{y:GraphMLReference 1}"/>', FORTH + BACK),
        ('<j:ArcEdgeStyle targetArrow="{y:GraphMLReference 2}"/>', FORTH),
        ("<j:PolylineEdgeStyle/>", FORTH + BACK),
        ('<y:GraphMLReference ResourceKey="3"/>', BACK),
        ('<y:GraphMLReference ResourceKey="9"/>', FORTH),
    ],
)
def test_yed_live(tmp_path, style, pairs):
    path = saved(tmp_path, "m.graphml", LIVE.replace("<j:PolylineEdgeStyle/>", style))
    assert [edge[:2] for edge in clean(path)] == pairs
    site = read(path)[0]
    assert (site.positions, site.y_down) == ({"dock": (5, 10), "hall": (5, 90)}, True)


def test_a_label_in_html_is_named_as_it_shows(tmp_path):
    label = "&lt;html&gt;&lt;b&gt;R&lt;/b&gt;&amp;amp;D&lt;br&gt;lab&lt;/html&gt;"
    assert clean(saved(tmp_path, "m.graphml", drawing(label, "hall")))[0][0] == "R&D lab"


def test_a_group_is_a_place_only_if_it_is_used(tmp_path):
    looks = "".join(
        f'<y:GroupNode><y:Geometry x="{x}" y="0"/><y:NodeLabel>{text}</y:NodeLabel></y:GroupNode>'
        for x, text in ((50, "open"), (70, "shut"))
    )
    group = f'<node id="g"><data key="d0"><y:Realizers active="1">{looks}</y:Realizers></data>'
    text = drawing("dock", "hall").replace('<node id="n0">', f'{group}<graph><node id="n0">')
    text = text.replace("<edge ", "</graph></node><edge ")
    assert list(read(saved(tmp_path, "m.graphml", text))[0].places) == ["dock", "hall"]
    site, _ = read(saved(tmp_path, "m.graphml", text.replace('target="n1"', 'target="g"')))
    assert site.positions["shut"] == (70, 0)


def test_stated_coordinates_outrank_a_layout(tmp_path):
    text = drawing("dock", "hall")
    for n in (0, 1):
        stated = f'<data key="lon">{n}</data><data key="lat">50</data>'
        text = text.replace(f'<node id="n{n}">', f'<node id="n{n}">{stated}')
    site, _ = read(saved(tmp_path, "m.graphml", text))
    assert site.positions == {"dock": (0, 50), "hall": (1, 50)}
    assert (site.geographic, site.y_down) == (True, False)
    keys = "".join(f'<key id="{axis}" for="node"><default>0</default></key>' for axis in "xy")
    text = drawing("dock", "hall").replace("<graph ", f"{keys}<graph ")
    assert read(saved(tmp_path, "m.graphml", text))[0].positions["hall"] == (105, 25)
    nodes = "".join(
        f'<node id="{n}"><attvalues><attvalue for="lon" value="{n}"/>'
        f'<attvalue for="lat" value="9"/></attvalues><position x="{n}00" y="7"/></node>'
        for n in (1, 2)
    )
    site, _ = read(saved(tmp_path, "m.gexf", f"<gexf><graph><nodes>{nodes}</nodes></graph></gexf>"))
    assert site.positions == {"1": (1, 9), "2": (2, 9)}
