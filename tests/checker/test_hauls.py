"""The checker on picks, drops, batteries, shared room and clearance."""

import random

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.exhaustive import exact, plan_costs, readings, word_of
from tests.support.hauls import FAMILIES, haul, parsed, wander
from tests.support.missions import SCALE
from tests.support.soundness import naming
from twtlc.ir.routes import Action, Move, Robot


def mutated(mission, robots, chooser):
    """Routes with one small change to the actions or the times of one robot."""
    robot = robots[r := chooser.randrange(len(robots))]
    moves, actions, by = list(robot.moves), list(robot.actions), chooser.choice([-1, 1])
    if actions and chooser.random() < 0.6:
        x = actions.pop(n := chooser.randrange(len(actions)))
        others = [
            [],
            [x, x],
            [replace(x, start=x.start + by, end=x.end + by)],
            [replace(x, end=x.end + by)],
            [replace(x, place=chooser.choice(mission.world.places))],
            [replace(x, shipment=chooser.choice([*mission.shipments]))],
        ]
        n = chooser.choice([n, n, n, 0])
        actions[n:n] = chooser.choice(others)
    else:
        since = chooser.randint(0, 3)
        moves = [
            replace(x, depart=x.depart + by, arrive=x.arrive + by) if x.depart >= since else x
            for x in moves
        ]
        actions = [
            replace(x, start=x.start + by, end=x.end + by) if x.start > since else x
            for x in actions
        ]
    robot = replace(robot, moves=tuple(moves), actions=tuple(actions))
    return (*robots[:r], robot, *robots[r + 1 :])


def true_cost(mission, plan):
    if any(x.depart > plan.finish for robot in plan.robots for x in robot.moves):
        return None
    try:
        control, revision = plan_costs(mission, plan)
    except AssertionError:
        return None
    return pytest.approx(control + exact(mission.weight) * revision)


@pytest.mark.parametrize("family", FAMILIES)
def test_random_plans_are_judged_as_by_brute_force(family):
    verdicts = set()
    for seed in range(3 * SCALE):
        chooser, real = random.Random(seed), haul(family, seed)
        # Wanderers meet no mission, but they do meet one that only lasts.
        for _ in range(8):
            finish = chooser.randint(0, 6)
            lasting = replace(real, formula=parsed(f"H^{finish} true").formula)
            free = replace(
                real.world, clearance=0, rooms=(), chargers=dict.fromkeys(real.world.places, 9)
            )
            robots, _ = wander(replace(real, world=free), chooser, finish + chooser.randint(0, 1))
            plan = twtlc.Plan("feasible", finish=finish, robots=robots)
            own = replace(plan, finish=min(readings(real, word_of(real, plan)), default=finish))
            wrong = (replace(plan, robots=mutated(real, robots, chooser)) for _ in range(3))
            for mission, each in [(real, own), (lasting, plan), *((lasting, x) for x in wrong)]:
                with naming(mission, each.finish, each.robots):
                    verdict = twtlc.check(mission, each)
                    assert verdict.cost == true_cost(mission, each), verdict
                verdicts.add(verdict.valid)
    assert verdicts == {False, True}


WORLD = """
edge a <-> b  edge b <-> c  edge c <-> d time 2  label Lift at c, d
kind tug has arm battery 3 idle 0.5  charger at a rate 1
shipment p from a to b  shipment q from a to b time 1  shipment s from d to c for arm
robots 1 tug at a charge 2, 1 at d  mission H^4 true
"""


def robot(name, start, *events):
    """A move is a place, a departure and an arrival. An action is as in `Action`."""
    moves = [x for x in events if len(x) == 3]
    sources = [start, *(x[0] for x in moves)]
    return Robot(
        name,
        start,
        tuple(Move(source, *x) for source, x in zip(sources, moves, strict=False)),
        actions=tuple(Action(*x) for x in events if len(x) == 5),
    )


PICK, GO = ("pick", "p", "a", 0, 0), ("b", 2, 3)


@pytest.mark.parametrize(
    ("more", "first", "second", "reason"),
    [
        ("", [PICK, GO, ("drop", "p", "b", 3, 3)], [], None),
        (
            "",
            [PICK, ("pick", "q", "a", 0, 1)],
            [],
            "step 0, but it is then overloaded: p and q weigh 2",
        ),
        ("", [PICK, ("drop", "p", "b", 1, 1)], [], "drops p at step 1, but it is not there"),
        ("", [("pick", "q", "a", 2, 3), GO], [], "not there at step 3, as it has left a"),
        ("", [GO, ("drop", "p", "b", 3, 3)], [], "it does not have it aboard"),
        ("", [PICK, ("drop", "p", "a", 0, 0)], [], "that cannot be put down at a"),
        ("", [GO, ("pick", "p", "b", 3, 3)], [], "that does not lie at b"),
        ("", [("pick", "q", "a", 0, 0)], [], "that takes 1 step, and so does not end at step 0"),
        ("", [("pick", "q", "a", 4, 5)], [], "ends after the plan finishes at step 4"),
        ("", [("pick", "q", "a", 0, 1), PICK], [], "its last action ends at step 1"),
        ("", [("pick", "x", "a", 0, 0)], [], "the mission has no such shipment"),
        ("", [], [("pick", "s", "d", 0, 0)], "r2 picks s at step 0, but that is only for arm"),
        ("edge d -> a", [PICK], [("a", 0, 1), ("pick", "p", "a", 1, 1)], "r1 picks it too"),
        ("", [("b", 0, 1)], [], "r1's battery is flat at step 3: it lacks 0.5"),
        ("", [("b", 1, 2)], [], None),
        ("", [GO, ("c", 3, 4)], [], None),
        ("capacity 1 in Lift", [GO, ("c", 3, 4)], [], "r1 and r2 are together at step 4 in Lift"),
        ("capacity 1 in Lift", [GO, ("c", 3, 4)], [("c", 3, 5)], "together at step 4 in Lift"),
        ("capacity 1  edge d -> a", [GO], [("a", 2, 3)], None),
        ("capacity 1  edge d -> a  clearance 1", [GO], [("a", 2, 3)], "too close at step 3 on a"),
        ("capacity 1  edge d -> a  clearance 1", [GO], [("a", 3, 4)], None),
        ("capacity 1  edge d -> a  clearance 2", [GO], [("a", 3, 4)], "too close at step 4 on a"),
    ],
)
def test_the_step_and_the_cause_are_named(more, first, second, reason):
    robots = robot("r1", "a", *first), robot("r2", "d", *second)
    verdict = twtlc.check(parsed(WORLD + more), twtlc.Plan("feasible", finish=4, robots=robots))
    assert verdict.valid == (reason is None), verdict
    assert verdict.valid or reason in verdict.reason
