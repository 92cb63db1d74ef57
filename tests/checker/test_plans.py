import pytest

import twtlc
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move, Robot

MISSION = twtlc.parse("""
edge a <-> b cost 5   edge a -> b cost 1 time 3   edge b -> c time 2
label B at b   robots 1 at a   mission [B]^[0,4]
""")


def check(finish, *moves, starts=("a",)):
    robots = tuple(Robot("r1", start, tuple(Move(*move) for move in moves)) for start in starts)
    return twtlc.check(MISSION, Plan("feasible", finish=finish, robots=robots))


@pytest.mark.parametrize(
    ("finish", "moves", "cost"),
    [
        (1, [("a", "b", 0, 1)], 5),
        (1, [("a", "b", 0, 1, 0.5)], 5),
        (3, [("a", "b", 0, 3)], 1),
        (3, [("a", "b", 0, 3, 5)], 5),
        (4, [("a", "b", 0, 4)], 1),
        (1, [("a", "b", 0, 1), ("b", "c", 1, 9)], 6),
    ],
)
def test_the_true_cost_comes_from_the_world(finish, moves, cost):
    assert check(finish, *moves).cost == cost


@pytest.mark.parametrize(
    ("finish", "moves", "reason"),
    [
        (1, [("b", "a", 0, 1)], "r1 leaves b at step 0, but it is at a"),
        (1, [("a", "c", 0, 1)], "no edge leads there"),
        (0, [("a", "b", 0, 0)], "the edge takes 1 step"),
        (0, [("a", "b", -1, 0)], "not there before step 0"),
        (2, [("a", "b", 0, 2), ("b", "a", 1, 2)], "not there before step 2"),
        (1, [("a", "b", 0, 1), ("b", "a", 2, 3)], "after the plan finishes"),
        (2, [("a", "b", 0, 1)], "finishes at step 1, not at step 2"),
        (2, [], "has not finished by step 2"),
        (4, [], "violated at step 4"),
        (5, [("a", "b", 0, 5)], "cannot finish after step 4"),
    ],
)
def test_an_invalid_plan_gets_its_reason(finish, moves, reason):
    verdict = check(finish, *moves)
    assert not verdict.valid
    assert reason in verdict.reason


@pytest.mark.parametrize("starts", [("b",), ("a", "a"), ()])
def test_the_plan_must_use_the_missions_team(starts):
    assert "the plan starts" in check(0, starts=starts).reason
