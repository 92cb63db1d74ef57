import random

import networkx as nx
import numpy as np
import pytest

import twtlc
from tests.support.crowded import like_robots, scattered
from tests.support.missions import SCALE
from tests.support.paths import REAL
from tests.support.soundness import assert_settles, assert_valid
from twtlc.engines.flow.parameters import Flows
from twtlc.errors import OutOfTimeError
from twtlc.limits import within
from twtlc.solvers.flows import FlowNetwork

CORRIDOR = "grid 6 x 1  capacity 1  robots 1 at (0,0), 1 at (1,0)  label A at (4,0), (5,0)\n"


def solved(text, **options):
    mission = twtlc.parse(text)
    plan = twtlc.solve(mission, method="flow", **options)
    if plan.cost is not None:
        assert twtlc.check(mission, plan).valid
    return plan


@pytest.mark.parametrize("past", [False, True])
@pytest.mark.parametrize("pruned", [False, True])
def test_miniatures_agree_with_exhaustive_search(past, pruned):
    seeds = range(pruned, 60 * SCALE, 2)
    hard = {2, 3, 4, 9, 14, 16, 18, 20, 25, 29} if pruned else {12, 20, 21, 24, 25}
    with (Flows(small=0, large=0) if pruned else Flows()).applied():
        assert_settles("flow", (like_robots(seed, past=past) for seed in seeds), but=hard)


@pytest.mark.parametrize(
    ("text", "cost", "finish"),
    [
        ("mission [all at A]^[0,4]", 8, 4),
        ("mission [all at A]^[0,3]", None, None),
        ("mission [all at A]^[0,50000]", 8, 4),
        ("mission [H^2 (1 at each A)]^[7,30]", 8, 9),
        ("mission [A]^[0,9]", 3, 3),
        ("mission [3 at A]^[0,9]", None, None),
        ("mission [all at A]^[0,90]  clock cost 2", 16, 4),
        ("task t = [all at A]^[0,2]  mission t  relax t late 5 cost 3", 14, 4),
        ("label Z at (3,0)  mission [A]^[0,9] while !Z", None, None),
        ("label Z at (3,0)  mission [A]^[0,9] & H^5 !Z", 3, 7),
        ("label B at (0,0)  mission [all at A]^[0,4] * [B]^[0,3]", 12, 8),
        ("label B at (5,0)  mission [2 at A & B]^[0,9]", 8, 4),
    ],
)
def test_it_proves_phases_in_a_corridor(text, cost, finish):
    plan = solved(CORRIDOR + text)
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost)
    assert plan.finish == finish


def test_a_door_lets_one_robot_through_at_a_step():
    text = """edge a <-> door  edge b <-> door  edge door <-> c  edge door <-> d  capacity 1
        label Out at c, d  robots 1 at a, 1 at b  mission [all at Out]^[0,{}]"""
    assert solved(text.format(2)).status == "infeasible"
    assert solved(text.format(3)).cost == 4
    assert solved(text.format(2) + " capacity 2 at door").cost == 4


def test_a_slow_link_holds_one_robot():
    plan = solved(
        """edge a <-> b  edge b <-> c time 3  edge c <-> d  capacity 1
        label Out at c, d  robots 1 at a, 1 at b  mission [all at Out]^[0,6]"""
    )
    assert (plan.status, plan.cost, plan.finish) == ("optimal", 4, 6)


@pytest.mark.parametrize("seed", range(2 * SCALE))
def test_pruning_changes_no_optimum(seed):
    chooser, answers = random.Random(seed), []
    text = scattered(chooser, 9, 14, "[all at Goal]^[0,{}]")
    for small in 0, 10**9:
        with Flows(small=small).applied():
            plans = [solved(text.format(deadline)) for deadline in range(3, 9)]
        answers.append([(plan.status, plan.cost) for plan in plans])
    assert answers[0] == answers[1]
    assert {status for status, _ in answers[0]} <= {"optimal", "infeasible"}


def test_it_plans_anew_for_a_plan_that_collides():
    mission = twtlc.parse(
        CORRIDOR + "label B at (0,0)  mission [2 at A]^[0,9] & [B]^[7,20]  relax B -> A cost 9"
    )
    assert twtlc.solve(mission, method="flow").status == "unknown"
    plan = twtlc.solve(mission, method=["flow", "routing"])
    assert_valid(mission, plan)
    assert plan.cost == 12


CROWDS = REAL.parent / "targets" / "crowds"


@pytest.mark.skipif(not CROWDS.exists(), reason="the published scenarios are not here")
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("empty-16-16-64-by-4", None),
        ("empty-16-16-64-by-5", 166),
        ("random-32-32-10-16-by-24", 145),
        ("room-32-32-4-128-by-9", None),
        ("room-32-32-4-128-by-10", 643),
    ],
)
def test_published_crowds(name, cost):
    plan = twtlc.solve(twtlc.load(CROWDS / f"{name}.twtl"), method="flow")
    assert (plan.status, plan.cost) == ("optimal" if cost else "infeasible", cost)


@pytest.mark.parametrize("seed", range(30 * SCALE))
def test_the_solver_agrees_with_network_simplex(seed):
    chooser, network, graph = random.Random(seed), FlowNetwork(5), nx.MultiDiGraph()
    network.nodes(7)
    graph.add_nodes_from(range(7), demand=0)
    arcs = [
        (*chooser.sample(range(7), 2), chooser.randint(0, 9), least, least + chooser.randint(0, 2))
        for least in [1, 1, *[0] * 28]
    ]
    network.arcs(*zip(*[(a, b, cost / 10, *limits) for a, b, cost, *limits in arcs], strict=True))
    for a, b, cost, least, most in arcs:
        graph.add_edge(a, b, weight=cost, capacity=most - least)
        graph.nodes[a]["demand"] += least
        graph.nodes[b]["demand"] -= least
    if (flow := network.solve()) is None:
        with pytest.raises(nx.NetworkXUnfeasible):
            nx.network_simplex(graph)
        return
    tail, head, cost, least, most = np.array(arcs).T
    assert flow.bound == (nx.network_simplex(graph)[0] + cost @ least) / 10
    reduced = cost / 10 + flow.potentials[tail] - flow.potentials[head]
    assert (reduced[flow.amounts < most] > -1e-9).all()
    assert (reduced[flow.amounts > least] < 1e-9).all()


def test_the_solver_rounds_down_costs_that_do_not_fit_a_float():
    network, costs = FlowNetwork(1), [1e15, 1 / 3] * 200
    nodes = network.nodes(len(costs))
    network.arcs(nodes, np.roll(nodes, 1), costs, least=nodes == 0)
    assert sum(costs) * (1 - 1e-9) < network.solve().bound <= sum(costs)


def test_the_solver_keeps_the_time_limit():
    network = FlowNetwork(1)
    network.arcs(network.nodes(2), [1, 0], least=[1, 0])
    with within(-1), pytest.raises(OutOfTimeError):
        network.solve()
