"""Every route to a plan, against exhaustive search."""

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
from tests.support.plans import assert_best


def cross_check(mission):
    """Assert that every encoding finds the optimum."""
    best = exhaustive.optimum(mission)
    for encoding in ["timed", "milpe", *["direct"] * (not mission.rules), None]:
        assert_best(mission, twtlc.solve(mission, encoding=encoding), best)


@pytest.mark.parametrize("shape", SHAPES)
def test_missions_without_rules(shape):
    missions = (random_mission(seed, shape) for seed in count())
    sample = mostly(missions, lambda mission: bool(exhaustive.optimum(mission)), 36 * SCALE)
    for mission in sample:
        cross_check(mission)


@pytest.mark.parametrize("kind", [*PREFERENCES, "mixed"])
def test_missions_with_preferences(kind):
    def kinds(seed):
        return (PREFERENCES[seed % 6], *mixed_preferences(seed, 2)) if kind == "mixed" else (kind,)

    def matters(mission):
        return exhaustive.optimum(mission) != exhaustive.optimum(replace(mission, rules=()))

    missions = (random_mission(seed, SHAPES[seed // 6 % 4], kinds(seed), 3) for seed in count())
    short = (mission for mission in missions if mission.horizon() < 7)  # Brute force is steep.
    for mission in mostly(short, matters, 30 * SCALE):
        cross_check(mission)
