"""The method `product`, held to the brute force."""

from fractions import Fraction
from itertools import islice
from math import inf

import pytest
from msgspec.structs import replace

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, missions
from tests.support.soundness import assert_sound, assert_valid, described
from twtlc.engines import product
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.pipeline import Pipeline
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen
from twtlc.solvers.settings import Settings

PRODUCT = chosen(["product"])


def sample(count, features=None, **options):
    return islice(missions(features, **options), count * SCALE)


def assert_exact(mission):
    crowded = mission.world.has_capacities() and len(mission.starts) > 1
    assert assert_sound(mission, "product") or crowded, described(mission)


@pytest.mark.parametrize(
    "options",
    [
        {"features": (), "team": 1, "rules": 3, "size": 6},
        {"features": ("tolls", "grid"), "team": 1, "size": 6},
        {"team": 1, "rules": 2, "size": 5},
        {"team": 1, "rules": 2, "past": True},
        {"features": ("by", "wide_late", "clock"), "rules": 2},
        {"rules": 2},
        {"past": True},
    ],
    ids=["rules", "tolls", "features", "past", "jobs", "team", "team's past"],
)
def test_it_is_exact(options):
    for mission in sample(25, seed=11, **options):
        assert_exact(mission)


@pytest.mark.parametrize("cells", [1, 150, 600, 3_000])
def test_a_narrow_beam_and_a_coarse_heuristic_change_no_answer(cells):
    narrow = BeamParameters(first_width=1, widening=3, heuristic_size=cells, fewest_rows=3, turn=0)
    with narrow.applied():
        for mission in sample(15, team=1, rules=2, size=6, seed=cells):
            assert_exact(mission)
        for mission in sample(5, ("zones", "grid"), team=2, seed=cells):
            assert_sound(mission, "product")


def test_it_gives_up_with_a_true_bound_when_memory_is_full():
    with BeamParameters(step_size=14).applied():
        proved = [assert_sound(x, "product") for x in sample(30, (), team=1, rules=2, size=6)]
    assert set(proved) == {False, True}


def test_automata_for_just_the_feasible_letters_give_the_same_answers(monkeypatch):
    monkeypatch.setattr("twtlc.passes.dfa.size.MANY_STATES", 0)
    for mission in [*sample(20, rules=2, team=1, seed=3), *sample(15, "by", past=True, seed=3)]:
        assert_exact(mission)
        assert assert_sound(mission, "exact"), described(mission)


def test_large_automata_are_those_of_the_guards_pass(monkeypatch):
    monkeypatch.setattr("twtlc.passes.dfa.size.MANY_STATES", 0)
    text = "edge s <-> a  edge s <-> b  label A at a  label B at b  robots 1 at s "
    mission, pipeline = twtlc.parse(text + "mission [[A]^[0,4] & [B]^[0,4]]^[0,6]"), Pipeline()
    assert Search(mission, pipeline=pipeline, methods=PRODUCT).run().cost == 3
    assert pipeline.made["guards"] == twtlc.guards(mission)
    assert pipeline.made["dfa"] != twtlc.dfa(mission)


def test_it_says_why_it_stands_aside_from_a_large_team():
    mission = twtlc.parse("edge s <-> a  label A at a  robots 30 at s  mission [A]^[0,2]")
    assert "30 robots" in product.objection(Search(mission).incumbent)


def test_it_keeps_to_a_budget():
    tight = 0
    for mission in sample(25, "tolls", team=1, rules=3, size=5):
        mission = replace(mission, weight=0)
        points = exhaustive.frontier(mission)
        tight += len(points) > 1
        for budget in {Fraction(0), *(revision for revision, _ in points)}:
            plan = Search(mission, methods=PRODUCT, budget=Fraction(budget)).run()
            best = min(
                (control for revision, control in points if revision <= budget), default=None
            )
            assert (plan.status, plan.cost) == ("infeasible" if best is None else "optimal", best)
    assert tight > 3


def test_it_solves_an_edited_artifact_as_it_stands():
    text = "edge s <-> a  edge s <-> b cost 3  label A at a  label B at b  robots 1 at s "
    dfa = twtlc.dfa(twtlc.parse(text + "mission [A]^[0,2] | [B]^[0,2]"))
    (both,) = dfa.automata
    (only_b,) = twtlc.dfa(twtlc.parse(text + "mission [B]^[0,2]")).automata
    dearer = tuple(replace(t, penalty=0.5) for t in both.transitions)
    for automaton, cost in (only_b, 3), (replace(both, transitions=dearer), 2):
        plan = Search(replace(dfa, automata=(automaton,), edited=True), methods=PRODUCT).run()
        assert (plan.status, plan.cost) == ("optimal", cost)


def test_a_robot_can_end_out_of_sight_at_the_place_where_it_started():
    text = "edge s <-> a  edge a <-> b cost 9  edge b <-> c  label A at a  robots 1 at s "
    assert assert_sound(twtlc.parse(text + "mission [A]^[0,2] * !A"), "product")


def test_a_long_edge_is_not_taken_step_by_step_from_every_departure():
    text = (
        "edge s <-> a time 400  edge a <-> b time 300  label A at a  label B at b  robots 1 at s "
    )
    mission = twtlc.parse(text + "mission [H^1 A]^[0,500] * [B]^[0,310] clock cost 1")
    plan = Search(mission, methods=PRODUCT).run()
    assert (plan.status, plan.cost, plan.finish) == ("optimal", 703, 701)


def test_an_edge_that_takes_for_ever_still_hides_a_robot():
    text = "edge a -> b time 9000000000  edge b -> a  label A at a, b  robots 2 at a "
    plan = Search(twtlc.parse(text + "mission A * H^3 !A"), methods=PRODUCT).run()
    assert (plan.status, plan.cost, plan.finish) == ("optimal", 2, 4)


def test_the_bound_rises_while_a_patrol_is_planned():
    mission = twtlc.parse(
        """grid 4 x 3  label A at (0,0)  label B at (3,0)  label C at (3,2)  robots 1 at (1,1)
        mission always^[0,8] ([A]^[0,10] & [B]^[0,10] & [C]^[0,10])"""
    )
    bounds = []
    settings = Settings(progress=lambda _, bound: bounds.append(bound))
    with BeamParameters(first_width=2).applied():
        plan = Search(mission, settings, methods=PRODUCT).run()
    assert_valid(mission, plan)
    assert bounds == sorted(bounds)
    assert len(set(bounds)) > 1
    assert bounds[-1] == plan.cost == exhaustive.optimum(mission) < inf
