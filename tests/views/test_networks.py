"""The pictures of a task network."""

import re
from itertools import islice

import pytest

import twtlc
from tests.support.missions import SCALE, missions
from tests.support.paths import SAMPLES
from tests.views.drawn import CREW, HOSTILE, dot, hostile_mission, svg, texts, words
from twtlc.networks.order import Order
from twtlc.views.pictures.activities import Wording
from twtlc.views.pictures.precedence_graph import PrecedenceGraph

VIEWS = pytest.mark.parametrize("view", ["tasks", "windows"])


def arrows(mission):
    """Each arrow as the first lines of its two boxes, and its own text."""
    graph = PrecedenceGraph(Wording(twtlc.tasks(mission)))
    return {
        (tail.lines[0].text, node.lines[0].text, *(line.text for line in lines))
        for node in graph.nodes
        for tail, lines in (node.before | node.deadlines).items()
    }


def test_arrows_follow_the_formula():
    assert arrows("[H^1 A]^[0,5] * ([B]^[0,3] & [C]^[1,4]) * D * H^2 E") == {
        ("start", "A"),
        ("A", "B", "within 4"),
        ("A", "C", "within 5"),
        ("B", "all done"),
        ("C", "all done"),
        ("all done", "D"),
        ("D", "E"),
    }
    assert arrows("task t = [A]^[0,2]  mission t * B  relax t -> true cost 7") == {
        ("start", "t"),
        ("t", "A", "as written"),
        ("t", "done", "dropped +7"),
        ("A", "done"),
        ("done", "B"),
    }
    assert ("A", "C", "within 7") in arrows("[A]^[0,2] * [[B]^[0,5] * [C]^[0,5]]^[0,6]")


def test_every_activity_is_drawn_and_every_arrow_is_a_true_precedence():
    for mission in islice(missions(rules=2, size=6), 150 * SCALE):
        network = twtlc.tasks(mission)
        graph, order = PrecedenceGraph(wording := Wording(network)), Order(network)
        assert sum(len(node.activities) for node in graph.nodes) == len(wording.activities)
        for node in graph.nodes:
            pairs = [(a, b) for x in node.before for a in x.activities for b in node.activities]
            assert all(order.precedes(a, b) for a, b in pairs), mission.source
        for view in ("tasks", "windows"):
            assert dot(network, view=view, fold=2) and dot(network, view=view)


@VIEWS
def test_prices_jobs_zones_repeats_and_omissions_are_shown(view):
    shown = words(SAMPLES / "task-rules.twtl", view=view)
    for text in ("up to 3 late, +1.5 a step", "replaced +4", "or dropped +3", "a relaxation"):
        assert text in shown
    assert "Left out, early finish: [H^2 Field]^[0,3] (line 12)" in shown
    assert "or Gauge +1 a step" in words(SAMPLES / "inspection.twtl", view=view)
    assert "job 0, by one robot" in words(CREW.replace("by camera", "by one"), view=view)
    assert "at least every 5 steps" in words(SAMPLES / "patrol.twtl", view=view)
    assert "!Lab" in words(CREW, view=view)


@VIEWS
def test_what_is_done_is_shown(view):
    text = "edge s <-> a  label A at a  label S at s  robots 1 at s  mission [A]^[0,1] * [S]^[2,4]"
    shown = words(twtlc.tasks(twtlc.with_past(text, twtlc.solve(text), 2)), view=view)
    assert "1 finished part" in shown and "[A]^[0,1]" in shown and "done" in shown


@VIEWS
@pytest.mark.parametrize("joint", [" & ", " * "])
def test_500_visits_are_all_named_in_a_picture_of_a_few_screens(view, joint):
    text = joint.join(f"([P{n}]^[{n},{2 * n}] * [D{n}]^[0,9])" for n in range(250))
    root = svg(text, view=view)
    assert len(set(re.findall(r"\b[PD]\d+", " ".join(texts(root))))) == 500
    assert max(map(float, root.get("viewBox").split())) < 2000


@VIEWS
def test_what_does_not_fit_is_counted(view):
    text = " & ".join(f"[P{n}]^[0,{n + 1}]" for n in range(100))
    assert re.search(r"… \d+ (more|lines left out)", dot(text, view=view, fold=2))


@VIEWS
def test_names_stay_text(view):
    mission = hostile_mission()
    for fold in (2, 30):
        root = svg(mission, view=view, fold=fold)
        shown = "".join(texts(root)).replace("\xa0", " ")
        assert not root.findall(".//{*}script")
        assert HOSTILE[1] in shown and "<script>" in shown


def test_a_network_is_drawn_as_its_graph_and_any_other_view_is_of_its_mission():
    network = twtlc.tasks(CREW)
    assert dot(network) == dot(CREW, view="tasks")
    assert dot(network, view="world") == dot(CREW)
    with pytest.raises(twtlc.InputError, match="--word has no meaning in the windows view"):
        dot(network, view="windows", word="Hall")
