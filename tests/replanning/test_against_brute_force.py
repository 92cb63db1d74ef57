"""`replan` against exhaustive search, on pasts that it has to read from logs."""

import random
from collections import Counter

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.exhaustive import optimum
from tests.support.missions import SCALE, matters, missions, random_past
from tests.support.soundness import assert_each, assert_sound, assert_valid, described
from twtlc.ir.plan import Replanning
from twtlc.ir.routes import Closing, Past
from twtlc.replanning.bound import inherited_bound


def with_plans(size, **options):
    found = (mission for mission in missions(**options) if matters(mission))
    return [next(found) for _ in range(size)]


def assert_best(mission, expected, plan):
    """`plan` is the answer to `expected`, which is `mission` with a past."""
    best = optimum(expected)
    status = "infeasible" if best is None else "optimal"
    assert (plan.status, plan.cost) == (status, pytest.approx(best)), described(expected)
    if best is not None:
        assert_valid(expected, plan)
        assert twtlc.check(mission, plan).cost == plan.cost, described(expected)


def from_a_log(mission, first, seed):
    """Replan after a random run, given as a log. Returns the mission with that past too."""
    expected = random_past(mission, seed, first if seed % 3 else None)
    past, now = expected.past, expected.past.step
    robots = tuple(replace(r, lost=None) if r.lost == now else r for r in past.robots)
    earlier = Replanning(now, tuple(each for each in past.closed if each.step < now))
    log = twtlc.Plan("feasible", robots=robots, replanned=earlier)
    closed = [" -> ".join(filter(None, [c.place, c.target])) for c in past.closed if c.step == now]
    news = {"closed": closed, "lost": [r.name for r in past.robots if r.lost == now]}
    if seed % 4:
        return expected, twtlc.replan(mission, first, now, log=log, **news)
    return expected, twtlc.replan(mission, log, now, **news)


def from_the_plan(mission, plan, seed):
    """Replan from a plan that was followed to the letter, most often with bad news."""
    chooser, earlier = random.Random(seed), plan.replanned or Replanning(0)
    now = chooser.randint(earlier.step, max(earlier.step, plan.finish))
    ahead = [move for robot in plan.robots for move in robot.moves if move.depart >= now]
    moves = chooser.sample(ahead, min(len(ahead), chooser.randint(0, 1)))
    ends = [chooser.choice([(move.target,), (move.source, move.target)]) for move in moves]
    lost = [r.name for r in plan.robots if r.lost is None and chooser.random() < 0.15]
    robots = tuple(
        replace(
            robot,
            moves=tuple(move for move in robot.moves if move.depart < now),
            lost=now if robot.name in lost else robot.lost,
        )
        for robot in plan.robots
    )
    past = Past(now, robots, (*earlier.closed, *(Closing(now, *each) for each in ends)))
    closed = [" -> ".join(each) for each in ends]
    return replace(mission, past=past), twtlc.replan(mission, plan, now, closed=closed, lost=lost)


def cross_check(mission, seed, seen):
    """Replan twice in a row, and count in `seen` what came up."""
    plan = twtlc.solve(mission)
    for again in (from_a_log if seed % 2 else from_the_plan), from_the_plan:
        expected, plan = again(mission, plan, seed // 2)
        assert_best(mission, expected, plan)
        past = expected.past
        seen[plan.status] += 1
        if plan.cost is None:
            return
        seen["closed"] += bool(past.closed)
        seen["lost"] += bool(past.lost())
        seen["under way"] += any(m.arrive > past.step for r in past.robots for m in r.moves)
        seen["dearer"] += bool(plan.replanned.extra_cost)
    seen["twice"] += 1


def test_twice_in_a_row():
    seen = Counter()
    for seed, mission in enumerate(with_plans(70 * SCALE, rules=2)):
        cross_check(mission, seed, seen)
    kinds = "optimal", "infeasible", "closed", "lost", "under way", "dearer", "twice"
    assert not [kind for kind in kinds if not seen[kind]], "no case was of these kinds"


def test_with_nothing_changed_the_routes_stay():
    for seed, mission in enumerate(with_plans(30 * SCALE, seed=1)):
        plan = twtlc.solve(mission)
        again = twtlc.replan(mission, plan, seed % (plan.finish + 2), method="resume")
        assert (again.status, again.robots) == ("optimal", plan.robots), mission.source
        assert again.replanned == Replanning(again.replanned.step, extra_cost=0)


def test_an_inherited_bound_is_a_bound():
    inherited = set()
    for mission in with_plans(25 * SCALE, seed=2):
        plan = twtlc.solve(mission)
        for seed in range(12):
            later = random_past(mission, seed, plan)
            bound, best = inherited_bound(later, plan), optimum(later)
            assert best is None or bound <= best, described(later)
            inherited.add((bool(later.past.lost()), bool(bound)))
            assert bound or later.past.lost(), described(later)
    assert inherited == {(True, True), (True, False), (False, True)}


def test_mended_routes_are_plans():
    def is_mended(later):
        assert_sound(later, "resume")
        return optimum(later) is None or twtlc.solve(later, method="resume").cost is not None

    sample = enumerate(with_plans(30 * SCALE, seed=3))
    assert_each(is_mended, (random_past(m, seed, twtlc.solve(m)) for seed, m in sample), but=(1,))
