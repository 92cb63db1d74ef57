"""Every route to a plan, against exhaustive search."""

from collections import Counter
from itertools import count

import pytest
from msgspec.structs import replace

import twtlc
from tests.support import exhaustive
from tests.support.missions import (
    PREFERENCES,
    SCALE,
    SHAPES,
    mixed_preferences,
    mostly,
    random_mission,
)
from tests.support.plans import assert_best, assert_prompt
from twtlc.search.patterns import UnsuitedError, decompose
from twtlc.search.pinned import model as pinned
from twtlc.search.routing import model as routing


def cross_check(mission):
    """Assert that every encoding finds the optimum, and return it."""
    best = exhaustive.optimum(mission)
    for encoding in ["timed", "milpe", *["direct"] * (not mission.rules), None]:
        assert_best(mission, twtlc.solve(mission, encoding=encoding), best)
    return best


@pytest.mark.parametrize("shape", SHAPES)
def test_missions_without_rules(shape):
    missions = (random_mission(seed, shape) for seed in count())
    sample = mostly(missions, lambda mission: bool(twtlc.solve(mission).cost), 36 * SCALE)
    costs = list(map(cross_check, sample))
    assert sum(map(bool, costs)) >= len(costs) / 2
    assert None in costs


@pytest.mark.parametrize("kind", [*PREFERENCES, "mixed"])
def test_missions_with_preferences(kind):
    def kinds(seed):
        return (PREFERENCES[seed % 6], *mixed_preferences(seed, 2)) if kind == "mixed" else (kind,)

    def matters(mission):
        return twtlc.solve(mission).cost != twtlc.solve(replace(mission, rules=())).cost

    missions = (random_mission(seed, SHAPES[seed // 6 % 4], kinds(seed), 3) for seed in count())
    short = (mission for mission in missions if mission.horizon() < 7)  # Brute force is steep.
    sample = mostly(short, matters, 30 * SCALE)
    changed = [cross_check(m) != exhaustive.optimum(replace(m, rules=())) for m in sample]
    assert sum(changed) >= len(changed) / 2


def test_the_default_takes_every_route_and_falls_back_when_a_check_fails():
    routes = Counter()
    for seed in range(150 * SCALE):
        mission = random_mission(seed, SHAPES[seed % 4], mixed_preferences(seed), size=9)
        plan, exact = twtlc.solve(mission), twtlc.solve(mission, encoding="timed")
        assert (plan.status, plan.cost) == (exact.status, exact.cost), mission.source
        routes[plan.stats.route] += 1
        if plan.cost is not None:
            assert_prompt(mission, plan)
    assert min(routes[route] for route in ("pinned", "routing", "timed")) >= 10


@pytest.mark.parametrize("encode", [lambda shape: pinned.encode(shape, {})[0], routing.encode])
def test_a_relaxation_never_exceeds_the_optimum(encode, monkeypatch):
    monkeypatch.setattr(routing, "_SMALL", 0)
    tight = loose = 0
    for seed in range(120 * SCALE):
        mission = random_mission(seed, SHAPES[seed % 4], mixed_preferences(seed), size=3)
        try:
            bound = twtlc.solve_model(encode(decompose(mission))).bound
        except UnsuitedError:
            continue
        best = exhaustive.optimum(mission)
        best = float("inf") if best is None else best
        assert bound <= best, mission.source
        tight, loose = tight + (bound == best), loose + (bound < best)
    assert tight > loose > 0


def test_leaving_out_what_a_first_plans_cost_rules_out(monkeypatch):
    monkeypatch.setattr("twtlc.search.pinned._MANY_PLACES", 0)
    missions = (random_mission(n, SHAPES[n % 4], mixed_preferences(n, 1), 3) for n in count())
    for mission in mostly(missions, lambda each: bool(twtlc.solve(each).cost), 45 * SCALE):
        assert_best(mission, twtlc.solve(mission), exhaustive.optimum(mission))
