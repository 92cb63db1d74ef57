"""The search over the phases' lengths, alone, against exhaustive search."""

import random
from math import inf

import pytest

import twtlc
from tests.bench import shapes
from tests.support import exhaustive
from tests.support.missions import SCALE, random_past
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


def muster(twist, seed):
    """Phases that want two or three robots at once, against the clock, on six cells."""
    pick = random.Random(f"{twist} {seed}")
    cells = [f"({x},{y})" for x in range(3) for y in range(2)]
    lines = ["grid 3 x 2", f"clock cost {pick.choice([0.5, 1, 3])}"]
    for _ in range(2):
        a, b = pick.sample(cells, 2)
        lines.append(f"edge {a} -> {b} time {pick.randint(1, 3)} cost {pick.choice([0, 0.5, 4])}")
    lines += [f"label {x} at {', '.join(pick.sample(cells, pick.randint(1, 3)))}" for x in "ABC"]
    lines += [f"label Z at {pick.choice(cells)}", *["capacity 2"] * (pick.random() < 0.3)]
    lines += ["kind slow has arm time 2"] * (twist == "kinds")
    for n, cell in enumerate(pick.sample(cells, pick.choice([2, 2, 3]))):
        lines.append(f"robots 1 {'slow' * (twist == 'kinds' and not n)} at {cell}")
    counts = ["2 at A", "2 at B", "A", "B", "C", "!C", *["arm at B"] * 2 * (twist == "kinds")]
    phases = []
    for n in range(pick.randint(1, 3)):
        first = pick.choice(counts if n else counts[:2])
        holds = [first, *pick.sample(counts[2:], pick.randint(0, 1))]
        body = pick.choice([" & ", " & ", " * "]).join(
            f"H^{pick.choice([0, 0, 1, 2])} ({each})" for each in holds
        )
        phase = f"[{body}]^[{pick.choice([0, 0, 1])},{pick.randint(4, 7)}]"
        phases.append(f"({phase} while !Z)" if twist == "zones" and pick.random() < 0.6 else phase)
    steady = f" & H^{pick.randint(1, 6)} !Z" * (twist == "zones" and pick.random() < 0.4)
    rules = [
        "(2 at A) -> A",
        "(2 at B) -> C",
        "C -> true",
        "!C -> Z",
        "!A -> true",
        "H^1 B -> H^1 A",
    ]
    for rule in pick.sample(rules, pick.randint(1, 2)) if twist in ("rules", "past") else ():
        lines.append(
            f"relax {rule} cost {pick.choice([0.5, 2])}{pick.choice(['', '', ' limit 1'])}"
        )
    mission = twtlc.parse("\n".join([*lines, f"mission ({' * '.join(phases)}){steady}"]))
    return random_past(mission, seed) if twist == "past" else mission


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
