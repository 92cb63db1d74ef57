"""The method `improve`, held to the brute force."""

from fractions import Fraction
from itertools import islice

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, missions
from tests.support.soundness import assert_valid
from twtlc.engines import improve
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen

CORRIDOR = """edge a <-> b  edge b <-> c  edge c <-> d  edge b <-> bay
label A at a  label B at b  label C at c  label D at d  """


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(improve, "_PATIENCE", 4)


def improved(mission, **options):
    plan = Search(mission, methods=chosen(["improve"]), **options).run()
    if plan.cost is not None:
        assert_valid(mission, plan)
    return plan


@pytest.mark.parametrize(
    "options",
    [{}, {"past": True}, {"features": ("capacity", "by", "corridor")}],
    ids=["features", "past", "capacity"],
)
def test_it_nearly_always_finds_a_plan_and_mostly_the_best(options):
    def suits(mission):
        lost = len(mission.past.lost()) if mission.past else 0
        return len(mission.starts) - lost > 1 and exhaustive.optimum(mission) is not None

    sample = list(islice(filter(suits, missions(seed=5, **options)), 12 * SCALE))
    pairs = [(improved(each).cost, exhaustive.optimum(each)) for each in sample]
    assert sum(cost is not None for cost, _ in pairs) >= 0.9 * len(pairs)
    assert sum(cost == pytest.approx(best) for cost, best in pairs) >= 0.75 * len(pairs)


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("robots 2 at b  mission [A & D]^[0,3] * [2 at C]^[0,3]", 6),
        ("robots 4 at bay  mission [H^1 (3 at D)]^[0,5] & ![H^1 B]^[0,5]", 9),
        ("robots 1 at a, 1 at c  mission true * H^2 !(A | C)", 2),
        ("robots 1 at a, 1 at c  capacity 1  mission [r1 at D]^[0,8]", 5),
    ],
    ids=["two at once", "three together", "both must leave", "one makes way"],
)
def test_it_finds_plans_that_no_robot_can_carry_out_alone(text, cost):
    assert improved(twtlc.parse(CORRIDOR + text)).cost == cost


def test_it_keeps_to_a_budget():
    mission = twtlc.parse(CORRIDOR + "robots 2 at b  mission [A & D]^[0,3]  relax D -> true cost 1")
    assert improved(mission).cost == 2
    assert improved(mission, budget=Fraction(0)).cost == 3


def test_it_claims_nothing_when_there_is_no_plan():
    assert improved(twtlc.parse(CORRIDOR + "robots 2 at a  mission [D]^[0,2]")).status == "unknown"
