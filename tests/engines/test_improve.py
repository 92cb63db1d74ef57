"""The method `improve`, held to the brute force."""

from fractions import Fraction
from itertools import islice

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import missions
from tests.support.soundness import assert_valid, described
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen

CORRIDOR = """edge a <-> b  edge b <-> c  edge c <-> d  edge b <-> bay
label A at a  label B at b  label C at c  label D at d  """


@pytest.fixture(autouse=True)
def _impatient():
    with BeamParameters(patience=4).applied():
        yield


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
def test_it_finds_a_plan_of_each_small_mission_that_has_one(options):
    def suits(mission):
        lost = len(mission.past.lost()) if mission.past else 0
        return len(mission.starts) - lost > 1 and exhaustive.optimum(mission) is not None

    for mission in islice(filter(suits, missions(seed=5, **options)), 12):
        assert improved(mission).cost is not None, described(mission)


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


def test_it_plans_jobs_in_the_order_that_a_machine_demands():
    text = """robots 1 at b, 1 at bay  mission ([C]^[0,9] * [B]^[0,5] by one) & [D]^[0,9]
    edits m { start s accept s, u  s -> s when !C & !A  s -> u when A & !C  u -> u }"""
    mission = twtlc.parse(CORRIDOR + text)
    assert improved(mission).cost == exhaustive.optimum(mission)


def test_it_keeps_to_a_budget():
    mission = twtlc.parse(CORRIDOR + "robots 2 at b  mission [A & D]^[0,3]  relax D -> true cost 1")
    assert improved(mission).cost == 2
    assert improved(mission, budget=Fraction(0)).cost == 3


def test_it_claims_nothing_when_there_is_no_plan():
    assert improved(twtlc.parse(CORRIDOR + "robots 2 at a  mission [D]^[0,2]")).status == "unknown"
