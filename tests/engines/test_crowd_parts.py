"""What `flow` and `collisions` read from the task network, and the model that `flow` names."""

import networkx as nx
import pytest

import twtlc
from tests.support.soundness import assert_sound
from twtlc.engines.collisions.events import Events
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.steps import Floor
from twtlc.passes.tasks import tasks
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen

LINE = """grid 6 x 1  capacity 1  robots 1 at (0,0), 1 at (1,0)
    label A at (4,0)  label B at (5,0)  label Ends at (4,0), (5,0)  label Home at (0,0)\n"""


def events(text):
    mission = twtlc.parse(LINE + text)
    return Events(tasks(mission), Fleet(mission))


@pytest.mark.parametrize(
    ("text", "goals"),
    [
        ("mission [r1 at A & r2 at B]^[0,9]", [{0: {4}, 1: {5}}]),
        ("mission [all at Ends]^[0,9]", [{0: {4, 5}, 1: {4, 5}}]),
        ("mission [A]^[0,9] by all", [{0: {4}}, {1: {4}}]),
        ("mission [A]^[0,9]", []),
        ("mission [r1 at A]^[0,9] | [r2 at B]^[0,9]", []),
        ("mission [r1 at A]^[0,9]  relax (r1 at A) -> B cost 1", []),
        ("task t = [r1 at A]^[0,9]  mission t  relax t -> true cost 1", []),
        ("mission [H^3 r1 at Home]^[0,9]", []),
        ("mission [H^3 Home]^[0,9] by one", [{1: {0}}]),
    ],
)
def test_an_event_is_what_every_plan_must_still_do(text, goals):
    assert [event.goals for event in events(text).events] == goals


def test_events_have_their_windows_and_their_order():
    found = events(
        """task t = [r2 at B]^[0,5]  relax t late 3 cost 1
        mission [H^2 r1 at A]^[1,9] * t & [r2 at A]^[0,4]"""
    ).events
    first, then, beside = sorted(found, key=lambda event: (1 in event.goals, -event.closes))
    assert (first.opens, first.closes, first.held, first.after) == (1, 7, 2, {})
    assert (then.opens, then.closes, then.after) == (4, 18, {found.index(first): 3})
    assert (beside.opens, beside.closes, beside.after) == (0, 4, {})


def test_a_job_is_for_the_robot_that_gets_it():
    found = events("mission [A]^[0,9] * [B]^[0,9] by one")
    assert (found.eligible, found.of(())) == ({0: [0, 1]}, {})
    assert [event.goals for event in found.of([1]).values()] == [{1: {4}}, {1: {5}}]


def test_a_loop_at_a_place_of_capacity_1_is_a_lane():
    mission = twtlc.parse(
        """edge a -> a time 3  edge b -> a  label A at a, b  capacity 1
        robots 1 at a, 1 at b  mission [!A]^[0,6]"""
    )
    graph = Floor(fleet := Fleet(mission)).steps(0)
    assert graph.lane[fleet.size : graph.size].all()
    for method in "flow", "collisions":
        assert_sound(mission, method)
    assert twtlc.solve(mission, method="flow").cost is None


@pytest.mark.parametrize(
    ("formula", "reason"),
    [("[A]^[0,9] * [B]^[0,9] by one", "a job is for one robot"), ("[r1 at A]^[0,9]", "apart")],
)
def test_flow_says_why_it_stands_aside(formula, reason):
    plan = twtlc.solve(twtlc.parse(f"{LINE} mission {formula}"))
    assert reason in next(run.reason for run in plan.stats.methods if run.method == "flow")


@pytest.mark.parametrize(("deadline", "cost"), [(4, 2), (3, None)])
def test_the_dimacs_file_has_the_bound_that_flow_proved(deadline, cost):
    text = LINE.replace("robots 1 at (0,0), 1 at", "kind k cost 0.25 robots 1 k at (0,0), 1 k at")
    mission = twtlc.parse(f"{text} mission [all at Ends]^[0,{deadline}]")
    search = Search(mission, methods=chosen(["flow"]))
    assert search.run().cost == cost
    assert cost is None or search.incumbent.finder[1] is search.incumbent.proof.model
    model, graph = search.incumbent.proof.model, nx.MultiDiGraph()
    lines = [line.split() for line in model.text().splitlines()]
    assert ["p", "min", str(model.constraints), str(model.variables)] in lines
    graph.add_nodes_from(range(1, model.constraints + 1), demand=0)
    for tail, head, least, most, price in (map(int, x[1:]) for x in lines if x[0] == "a"):
        assert not least * price
        graph.add_edge(tail, head, weight=price, capacity=most - least)
        graph.nodes[tail]["demand"] += least
        graph.nodes[head]["demand"] -= least
    if cost is None:
        with pytest.raises(nx.NetworkXUnfeasible):
            nx.network_simplex(graph)
    else:
        assert "c A cost of 1 stands for 1/4." in model.text()
        assert nx.network_simplex(graph)[0] / 4 == cost
