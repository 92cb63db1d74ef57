from itertools import count

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import PREFERENCES, SCALE, SHAPES, missions, mostly, random_mission
from twtlc.analysis.tradeoff import tradeoff
from twtlc.solvers.settings import Settings

THREE_WAYS = """
edge s -> a cost 10  edge s -> b cost 8  label A at a  label B at b  robots 1 at s
mission [A]^[0,1]  relax A -> B cost 3  relax A -> true cost 5
"""


def test_the_front_agrees_with_exhaustive_search():
    several = 0
    drawn = (
        random_mission(n, SHAPES[n // 6 % 4], ("step", PREFERENCES[n % 6]), 3) for n in count()
    )
    for mission in mostly(drawn, lambda each: len(twtlc.tradeoff(each).points) > 1, 15 * SCALE):
        found = twtlc.tradeoff(mission)
        costs = [(point.revision_cost, point.control_cost) for point in found.points]
        assert (found.complete, costs) == (True, exhaustive.frontier(mission)), mission.source
        assert all(twtlc.check(mission, point).cost == point.cost for point in found.points)
        several += len(costs) > 1
    assert several >= 10 * SCALE


def test_a_point_that_no_lambda_selects_is_found():
    points = twtlc.tradeoff(twtlc.parse(THREE_WAYS)).points
    assert [(p.revision_cost, p.control_cost, p.lambda_range, p.status) for p in points] == [
        (0, 10, (2, None), "feasible"),
        (3, 8, None, "feasible"),
        (5, 0, (0, 2), "optimal"),
    ]


def test_a_front_cut_short_says_so():
    assert not twtlc.tradeoff(twtlc.parse(THREE_WAYS), time_limit=0).complete


@pytest.mark.parametrize("encoding", [None, "timed"])
@pytest.mark.parametrize("prices", [(0.333333, 2.5), (0.1, 1.41421356), (0.001, 10000)])
def test_penalties_with_many_digits(prices, encoding):
    mission = twtlc.parse(
        "edge s <-> a cost 0.1  edge s <-> b cost 3  edge a <-> b cost 2  label A at a "
        "label B at b  robots 1 at s  mission [A]^[0,2] & [H^1 B]^[0,3] "
        "relax A -> true cost {}  relax B -> true cost {}".format(*prices)
    )
    points = tradeoff(mission, Settings(), encoding).points
    costs = [(exhaustive.exact(p.revision_cost), exhaustive.exact(p.control_cost)) for p in points]
    assert costs == exhaustive.frontier(mission)


@pytest.mark.parametrize("past", [False, True])
def test_the_front_of_a_team_agrees_with_exhaustive_search(past):
    drawn = missions(None, rules=2, size=3, past=past)
    for mission in mostly(drawn, lambda each: len(exhaustive.frontier(each)) > 1, 6 * SCALE):
        found = twtlc.tradeoff(mission)
        costs = [
            (exhaustive.exact(p.revision_cost), exhaustive.exact(p.control_cost))
            for p in found.points
        ]
        assert (found.complete, costs) == (True, exhaustive.frontier(mission)), mission.source
