"""The known optimum of every benchmark and sample. The map of `case-*` and `table1-*` is our own,
so their costs are not the paper's."""

import pytest

import twtlc
from tests.bench.families import keeping_out
from tests.support.paths import BENCHMARKS, REAL, SAMPLES, TARGETS, needs_real
from tests.support.plans import assert_prompt

SMALL = {"case-feasible": 20, "case-short-time": 50, "case-zone-a-closed": 150}
SMALL |= {f"table1-{n}": cost for n, cost in enumerate([1, 8, 1, 4, 6.5, 21], 1)}
MEDIUM = {"map-500": 4, "horizon-40": 8, "team-400": 50, "together-12": 101, "phases-3x3": 61}
LARGE = {"phases-5x2": 105, "phases-10x3": 271, "errands-8": 60, "tasks-10": 136, "rules-80": 51}
LARGE |= {"errands-20": 239}
STORIES = {"inspection": 10, "delivery": 19, "paper-example-2-1": 10, "paper-example-3-1": 7}
STORIES |= {"word-rule": 4, "edit-machine": 2.5, "task-rules": 12}
OTHERS = {"tcs": 7, "tcs-text-map": 7, "tcs-too-tight": None, "tcs-late": 10, "avoid": 9}
OTHERS |= {"drone": 5.828, "three-drones": 11.27, "warehouse-phases": 285, "warehouse-errands": 224}


def assert_optimum(path, cost, encoding=None):
    plan = twtlc.solve(mission := twtlc.load(path), encoding=encoding)
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost)
    return mission, plan


@pytest.mark.parametrize("name", SMALL | MEDIUM | LARGE)
def test_the_default_proves_the_optimum_without_the_exact_model(name):
    mission, plan = assert_optimum(BENCHMARKS / f"{name}.twtl", (SMALL | MEDIUM | LARGE)[name])
    assert plan.stats.route != "timed"
    if name in SMALL | MEDIUM:
        assert_prompt(mission, plan)


@pytest.mark.parametrize("name", SMALL | MEDIUM)
def test_timed(name):
    assert_optimum(BENCHMARKS / f"{name}.twtl", (SMALL | MEDIUM)[name], "timed")


@pytest.mark.parametrize("name", SMALL)
def test_milpe(name):
    assert_optimum(BENCHMARKS / f"{name}.twtl", SMALL[name], "milpe")


@pytest.mark.parametrize(
    ("name", "rules"), [("feasible", []), ("short-time", [0]), ("zone-a-closed", [0, 2])]
)
def test_the_case_study_uses_the_rules_that_the_paper_reports(name, rules):
    plan = twtlc.solve(mission := twtlc.load(BENCHMARKS / f"case-{name}.twtl"))
    assert [used.rule for used in plan.relaxations] == [mission.rules[n].text for n in rules]


@pytest.mark.parametrize("encoding", [None, "timed", "milpe"])
@pytest.mark.parametrize("name", STORIES)
def test_samples(name, encoding):
    mission, plan = assert_optimum(SAMPLES / f"{name}.twtl", STORIES[name], encoding)
    assert bool(plan.relaxations) == bool(mission.rules)


def test_a_keep_out_zone_costs_a_detour_and_no_fall_back():
    plan = twtlc.solve(twtlc.parse(keeping_out("phases-3x3", "(9,7)..(11,9)")))
    assert (plan.status, plan.cost) == ("optimal", 67)
    assert plan.stats.route != "timed"
    assert not any("Hazard" in letter for letter in plan.word)


@pytest.mark.parametrize("keep_out", ["[H^100 !Z]^[0,103] & ({})", "[H^100 !Z & {}]^[0,100]"])
def test_other_ways_to_write_a_keep_out_zone_need_no_fall_back(keep_out):
    formula = keep_out.format("[H^1 A]^[0,50] * [B]^[0,40]")
    world = "grid 20 x 9  label Z at (8,0)..(9,6)  label A at (19,0)  label B at (19,8)"
    plan = twtlc.solve(twtlc.parse(f"{world} robots 1 at (0,0)  mission {formula}"))
    assert (plan.status, plan.cost) == ("optimal", 41)
    assert plan.stats.route != "timed"


@needs_real
@pytest.mark.parametrize("name", OTHERS)
def test_missions_on_other_peoples_maps(name):
    assert_optimum(REAL / "missions" / f"{name}.twtl", OTHERS[name])


TARGET_COSTS = {"everyday/toll-4": 51, "everyday/rooms-4": 51, "everyday/no-parking-1": 32}
TARGET_COSTS |= {"everyday/overdue-4": 71, "everyday/too-tight-1": None, "crews/farm-10": 26}
TARGET_COSTS |= {"crews/own-goals-10": 255, "crews/doors-3": 62, "tours/tsptw-n40w40.001": 465}
TARGET_COSTS |= {"fleets/solomon-R201.25": 4633, "crowds/empty-16-16-64-by-5": 166}


@needs_real
@pytest.mark.parametrize("name", TARGET_COSTS)
def test_a_mission_of_each_family_that_speed_is_measured_on(name):
    assert_optimum(TARGETS / f"{name}.twtl", TARGET_COSTS[name])


@pytest.mark.parametrize(("name", "cost"), [("warehouse", 71), ("hotel", 13), ("patrol", 12)])
def test_samples_that_carry_or_charge(name, cost):
    assert_optimum(SAMPLES / f"{name}.twtl", cost)
