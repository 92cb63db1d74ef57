"""The search over the phases' lengths, alone, against exhaustive search."""

from math import inf

import pytest

import twtlc
from tests.bench import shapes
from tests.support import exhaustive
from tests.support.families import muster
from tests.support.missions import SCALE
from tests.support.soundness import assert_settles, described
from twtlc.engines.pinned import forks, waits
from twtlc.engines.pinned.parameters import Pinned
from twtlc.portfolio.loop import Search

TWISTS = "plain", "rules", "zones", "kinds", "past"
HARD = {
    "plain": {4, 12, 15, 16},
    "rules": {*range(20)} - {0, 2, 4, 5, 13, 16},
    "zones": {*range(20)} - {3, 5, 6, 9, 11, 12, 13},
    "kinds": {4, 5, 8, 14, 18},
    "past": {*range(20)} - {8},
}
"""The seeds that it does not settle."""


@pytest.mark.filterwarnings("ignore::twtlc.MissionWarning")
@pytest.mark.parametrize("twist", TWISTS)
def test_it_is_sound_and_proves_many(twist, monkeypatch):
    monkeypatch.setattr(forks, "turns", lambda *_: iter(()))
    sample = (muster(twist, seed) for seed in range(20 * SCALE))
    assert_settles("pinned", sample, but=HARD[twist])


@pytest.mark.filterwarnings("ignore::twtlc.MissionWarning")
@pytest.mark.parametrize("twist", TWISTS)
def test_no_bound_passes_the_optimum_without_a_plan_to_stop_at(twist, monkeypatch):
    monkeypatch.setattr(waits, "_offer", lambda *_: None)
    bounded = 0
    for seed in range(1000, 1000 + 20 * SCALE):
        incumbent = Search(mission := muster(twist, seed)).incumbent
        with Pinned(most_ways=1, short_hold=2).applied():
            list(waits.turns(incumbent))
        best = exhaustive.optimum(mission)
        assert incumbent.bound <= (inf if best is None else best + 1e-6), described(mission)
        bounded += best is not None and incumbent.bound > 0
    assert bounded >= 2 * SCALE


def test_a_muster_on_a_floor_plan_is_proved():
    plan = twtlc.solve(twtlc.parse(shapes.muster(12)), method="pinned")
    assert (plan.status, plan.cost) == ("optimal", 147)
