import random
from itertools import islice, product

import pytest
from msgspec.structs import replace

import twtlc
from tests.support import exhaustive
from tests.support.crowded import own_goals, scattered
from tests.support.missions import SCALE, missions
from tests.support.soundness import assert_each, assert_settles, assert_valid
from twtlc.engines.collisions.cover import covered
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen

BAY = """grid 7 x 2  closed (0,1)..(4,1), (6,1)  capacity 1
    label West at (0,0)  label East at (6,0)  label Mid at (3,0)\n"""
"""A corridor with one bay, at (5,1)."""


def repaired(mission):
    """Run the method alone on the best plan without capacities. None unless that collides."""
    free = replace(mission, world=replace(mission.world, capacity=None, capacities={}))
    plan, search = twtlc.solve(free), Search(mission, methods=chosen(["collisions"]))
    found = plan.robots and search.incumbent.offer(plan.robots, plan.finish)
    return search.run() if found and found.collides else None


def own(robots, deadline):
    return f"[{' & '.join(f'r{n} at G{n}' for n in range(1, robots + 1))}]^[0,{deadline}]"


@pytest.mark.parametrize("past", [False, True])
def test_own_goals_agree_with_exhaustive_search(past):
    sample = (own_goals(seed, past=past) for seed in range(20 * SCALE))
    hard = (5, 9, 11, 12, 14, 15, 18, 19) if past else (9, 11, 16, 19)
    assert_settles("collisions", sample, but=hard)


@pytest.mark.parametrize("features", [("by", "corridor"), ("counts", "zones", "grid"), ("kinds",)])
def test_repairs_of_any_mission_are_sound_and_mostly_best(features):
    def is_best(mission):
        if not (plan := repaired(mission)):
            return True
        if plan.cost is not None:
            assert_valid(mission, plan)
        return plan.cost == pytest.approx(exhaustive.optimum(mission))

    assert_each(is_best, islice(missions(("capacity", *features), size=6), 12 * SCALE))


@pytest.mark.parametrize(
    ("team", "formula", "cost"),
    [
        # They pass each other at the bay.
        ("1 at (0,0), 1 at (6,0)", "[r1 at East & r2 at West]^[0,30]", 14),
        ("1 at (0,0), 1 at (6,0)", "[r1 at East & r2 at West]^[0,10]", None),
        # One that has nothing to do backs out of the way.
        ("1 at (0,0), 1 at (1,0)", "[r1 at East]^[0,30]", 11),
        # Both back out of a dead end to change their order.
        ("1 at (1,0), 1 at (0,0)", "[r1 at West & r2 at Mid]^[0,30]", 20),
        # One waits for the other to have been there.
        ("1 at (2,0), 1 at (4,0)", "[H^3 Mid]^[0,12] by all", 3),
    ],
)
def test_it_proves_what_a_corridor_costs(team, formula, cost):
    mission = twtlc.parse(f"{BAY} robots {team}  mission {formula}")
    plan = twtlc.solve(mission, method="collisions")
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost)
    assert exhaustive.optimum(mission) == cost


def test_the_costs_of_separate_groups_add_up():
    plan = twtlc.solve(
        twtlc.parse(
            """grid 9 x 5  closed (0,1)..(3,3), (5,1)..(8,3), (4,2)  capacity 1
            robots 1 at (0,0), 1 at (8,0), 1 at (0,4), 1 at (8,4)  label W at (0,0), (0,4)
            label E at (8,0), (8,4)  mission [r1 at E & r2 at W & r3 at E & r4 at W]^[0,40]"""
        ),
        method="collisions",
    )
    assert (plan.status, plan.cost) == ("optimal", 4 * 8 + 2 + 2)


def test_it_proves_jobs_that_any_robot_may_do():
    mission = twtlc.parse(
        BAY
        + """kind cart has arm  robots 1 cart at (0,0), 1 cart at (1,0), 1 at (4,0)
        mission [Mid]^[0,9] * [East]^[0,9] by arm"""
    )
    plan = repaired(mission)
    assert (plan.status, plan.cost) == ("optimal", 5 + 2)


def test_a_repair_keeps_out_of_zones():
    mission = twtlc.parse(
        """grid 5 x 3  capacity 1  label West at (0,1)  label East at (4,1)
        label Wet at (0,0)..(4,0)  robots 1 at (0,1), 1 at (4,1)
        mission [r1 at East & r2 at West]^[0,12] while !Wet"""
    )
    plan = repaired(mission)
    assert_valid(mission, plan)
    assert plan.cost == 10


def test_a_repair_does_not_finish_a_phase_too_soon():
    """The cheapest place for r2 to step aside is at A, but that would open B's window too soon."""
    mission = twtlc.parse(
        """edge w <-> m  edge m <-> e  edge m <-> near  edge m <-> far cost 3  edge e <-> end time 6
        edge end <-> b  capacity 1  robots 1 at w, 1 at m  label A at near, end  label B at b
        mission [r1 at B]^[0,20] & [A]^[0,20] * [B]^[0,0]"""
    )
    plan = repaired(mission)
    assert_valid(mission, plan)
    assert plan.cost == exhaustive.optimum(mission) == 4 + 3


def test_a_rule_may_let_a_plan_that_is_put_off_finish_at_once():
    mission = twtlc.parse(
        """grid 3 x 2  closed (2,0)  capacity 1  robots 1 at (1,1), 1 at (0,0), 1 at (2,1)
        label A at (0,1), (1,0)  task visit = [r3 at A]^[0,3]  mission visit
        relax visit -> true cost 0.5  relax visit -> r3 at A * !(1 at each A) cost 1"""
    )
    points = twtlc.tradeoff(mission).points
    assert [(plan.revision_cost, plan.control_cost) for plan in points] == [(0, 3), (0.5, 0)]


def test_overlapping_groups_count_robots_that_must_each_make_way():
    mission = twtlc.parse(
        """grid 3 x 3  capacity 1  label Dock at (1,1)  robots 1 at (1,0), 1 at (0,1), 1 at (2,1)
        robots 1 at (1,2)  mission [H^2 Dock]^[0,20] by all"""
    )
    plan = twtlc.solve(mission, method="collisions")
    assert (plan.status, plan.cost) == ("optimal", 4 + 3)


@pytest.mark.parametrize("seed", range(20 * SCALE))
def test_a_cover_is_the_least_that_pays_every_group(seed):
    chooser = random.Random(seed)
    groups = [frozenset(chooser.sample(range(5), chooser.randint(2, 3))) for _ in range(5)]
    gains = [(group, chooser.randint(1, 2)) for group in groups]
    enough = (
        sum(paid)
        for paid in product(range(3), repeat=5)
        if all(sum(paid[robot] for robot in group) >= gain for group, gain in gains)
    )
    assert covered(gains, 1) == min(enough)


def test_time_is_bought_from_the_clock_if_need_be():
    mission = twtlc.parse(
        BAY
        + "robots 1 at (0,0), 1 at (6,0)  clock cost 2  mission [r1 at East & r2 at West]^[0,30]"
    )
    plan = repaired(mission)
    assert (plan.cost, plan.finish) == (14 + 2 * 11, 11)


@pytest.mark.parametrize("deadline", [45, 20_000])
def test_a_dozen_robots_among_racks(deadline):
    mission = twtlc.parse(scattered(random.Random(1), 13, 12, own(12, deadline)))
    plan = twtlc.solve(mission, method="collisions")
    assert plan.status == "optimal"
    assert twtlc.check(mission, plan).valid
    assert twtlc.solve(mission, method="collisions").robots == plan.robots


def test_replanning_leaves_robots_on_their_routes():
    mission = twtlc.parse(scattered(random.Random(1), 13, 12, own(12, 60)))
    old = twtlc.solve(mission, method="collisions")
    shut = max(old.robots, key=lambda robot: len(robot.moves)).moves[5].target
    new = twtlc.replan(mission, old, 2, closed=[shut], method="collisions")

    def places(robot):
        return [move.target for move in robot.moves]

    blocked = sum(shut in places(robot)[2:] for robot in old.robots)
    changed = sum(places(a) != places(b) for a, b in zip(old.robots, new.robots, strict=True))
    assert 0 < blocked <= changed <= blocked + 1
