"""Shipments, batteries, shared room and clearance: every way to a plan, against the brute force."""

import json
import random
from contextlib import nullcontext
from functools import cache
from math import inf

import pytest

import twtlc
from tests.formats.test_solvers import cbc, highs
from tests.support.cli import run, run_json
from tests.support.exhaustive import frontier, optimum
from tests.support.hauls import FAMILIES, FEATURES, assert_answers, haul, interrupted
from tests.support.missions import SCALE
from tests.support.soundness import naming
from tests.support.withholding import WITHHELD, assert_no_false_bound, lowered
from twtlc.encodings import replay
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::twtlc.MissionWarning")


def cases(size):
    return pytest.mark.parametrize(
        ("family", "seed"), [(family, seed) for seed in range(size * SCALE) for family in FAMILIES]
    )


@cache
def case(family, seed):
    return interrupted(haul(family, seed), seed) if seed % 5 in (1, 3) else haul(family, seed)


@cases(8)
def test_no_method_proves_more_than_the_optimum(family, seed):
    mission, withheld = case(family, seed), WITHHELD[seed % 3]
    best = inf if optimum(mission) is None else optimum(mission)
    for method in (each for each in METHODS if mission.features <= set(each.takes)):
        with (
            lowered(random.Random(f"{seed} {family}")) if seed % 2 else nullcontext() as low,
            naming(mission, f"`{method.name}` without {withheld}, and with {low}"),
        ):
            assert_no_false_bound(mission, method, best, withheld)


@cases(8)
@pytest.mark.parametrize("encoding", [None, "timed"])
def test_the_answer_is_proved_and_prompt(family, seed, encoding):
    with naming(mission := case(family, seed)):
        assert_answers(mission, twtlc.solve(mission, encoding=encoding))


@cases(3)
def test_the_trade_off(family, seed):
    with naming(mission := case(family, seed)):
        found = twtlc.tradeoff(mission)
        costs = [(point.revision_cost, point.control_cost) for point in found.points]
        assert (found.complete, costs) == (True, [(*map(float, x),) for x in frontier(mission)])


@cases(2)
def test_another_solver_solves_the_model(family, seed, tmp_path):
    solver, model = [(highs, tmp_path / "m.mps"), (cbc, tmp_path / "m.lp")][seed % 2]
    with naming(mission := case(family, seed)):
        twtlc.write(mission, tmp_path / "mission.json")
        run("compile", tmp_path / "mission.json", "-o", model)
        solver(model, tmp_path / "m.sol")
        code = int(optimum(mission) is None)
        run("decode", model, tmp_path / "m.sol", "-o", tmp_path / "plan.json", code=code)
        if not code:
            plan = twtlc.read(tmp_path / "plan.json")
            assert plan.cost == pytest.approx(optimum(mission))
            assert run_json("check", tmp_path / "mission.json", tmp_path / "plan.json")["valid"]


@cases(1)
def test_each_kept_artifact_gives_the_answer(family, seed, tmp_path):
    with naming(mission := case(family, seed)):
        twtlc.write(mission, tmp_path / "given.json")
        code = int(optimum(mission) is None)
        run("solve", tmp_path / "given.json", "--keep", tmp_path, code=code)
        assert_answers(mission, twtlc.read(tmp_path / "plan.json"))
        for name in "mission", "tasks", "guards":
            assert_answers(mission, twtlc.solve(twtlc.read(tmp_path / f"{name}.json")))
        if not code:
            plan = run_json("decode", tmp_path / "model.mps", tmp_path / "model.sol")
            assert plan["cost"] == pytest.approx(optimum(mission))


@cases(2)
def test_a_replay_decodes_to_its_plan(family, seed):
    with naming(mission := case(family, seed)):
        if (plan := twtlc.solve(mission)).robots:
            again = twtlc.decode(*replay.encode(mission, plan.robots, plan.finish, 0))
            assert again.cost == plan.cost


@pytest.mark.parametrize("feature", FEATURES)
def test_what_cannot_take_a_feature_says_so(feature):
    mission = haul(feature, 0)
    for encoding in "milpe", "direct":
        with pytest.raises(twtlc.InputError, match=f"{encoding} encoding cannot take {feature}"):
            twtlc.solve(mission, encoding=encoding)
    for method in (each for each in METHODS if feature not in each.takes):
        plan = Search(mission, methods=[method]).run()
        reasons = {each.method: each.reason for each in plan.stats.methods}
        assert (plan.status, reasons[method.name]) == ("unknown", f"it cannot take {feature}")


LINE = "edge a <-> b  edge b <-> c  label A at a  label B at b  label C at c\n"
BY_HAND = [
    ("robots 1 at a  shipment p from a to c due 9  shipment q from a to c due 9  ORDERS", 6),
    ("kind k carries 0.3  robots 1 k at a  shipment p from a to c weight 0.1 due 9"
     "  shipment q from a to c weight 0.2 due 9  ORDERS", 2),
    ("robots 1 at a  shipment p from a to c time 2, 1 due 4  ORDERS", None),
    ("robots 1 at a  shipment p from a to a  mission pick p & drop p", 0),
    ("robots 1 at a  shipment p from a to a  clock cost 1"
     "  mission [drop p]^[0,4] & ![drop p]^[0,2]", 3),
    ("robots 1 at a, 1 at c  shipment p from a to b for r2 due 9  ORDERS", 3),
    ("kind k battery 1  robots 1 k at a  mission [C]^[0,9]", None),
    ("kind k battery 1  robots 1 k at a  charger at b rate 0.5  clock cost 1"
     "  mission [C]^[0,9]", 6),
    ("kind k battery 3 idle 1  robots 1 k at a  charger at b rate 0  mission [A]^[9,9]", None),
    ("kind k battery 4 idle 1  robots 1 k at a  charger at b rate 0  mission [A]^[9,9]", 2),
    ("kind k battery 1.001  robots 1 k at a  charger at b rate 1e12  clock cost 1"
     "  mission [C]^[0,9]", 5),
    # On a charger, r1 still has to step out, so that it is first at A when r2 is about to reach D.
    ("kind k battery 9  charger at a rate 1  edge s -> d time 5  label D at d"
     "  robots 1 k at a, 1 at s  mission [A]^[1,6] * [D]^[0,1]", 3),
    ("edge a -> d time 3  label L at a, d  label D at d  capacity 1 in L  robots 1 at a, 1 at b"
     "  mission [r1 at D & r2 at A]^[0,9]", None),
    ("capacity 1  clock cost 1  robots 1 at a, 1 at b  mission [r1 at B]^[0,9]", 3),
    ("capacity 1  clearance 2  clock cost 1  robots 1 at a, 1 at b  mission [r1 at B]^[0,9]", 5),
]  # fmt: skip


@pytest.mark.parametrize(("text", "cost"), BY_HAND)
def test_costs_worked_out_by_hand(text, cost):
    mission = twtlc.parse(LINE + text.replace("ORDERS", "mission all shipments"))
    assert optimum(mission) == cost
    for method in (each for each in METHODS if mission.features <= set(each.takes)):
        assert_no_false_bound(mission, method, inf if cost is None else cost, "all plans")
    assert_answers(mission, twtlc.solve(mission))


def test_a_battery_that_lacks_a_ten_millionth_is_flat():
    way = "edge a <-> d cost 0.1  edge d -> c cost 1.95  charger at d rate 1  mission [C]^[0,9]"
    mission = twtlc.parse(f"{LINE} kind k battery 1.9999999  robots 1 k at a  {way}")
    plan = twtlc.solve(mission, encoding="timed")
    assert (plan.status, plan.cost) == ("optimal", 2.05)


@pytest.mark.parametrize(("old", "new"), [('"robot": 0', '"robot": 1'), ('"p", "pl', '"x", "pl')])
def test_a_wrongly_edited_handling_is_named(tmp_path, old, new):
    text = LINE + "robots 1 at a  shipment p from a to c due 3  mission all shipments"
    run("compile", "-", "-o", tmp_path / "m.mps", stdin=text)
    highs(tmp_path / "m.mps", tmp_path / "m.sol")
    decoder = tmp_path / "m.json"
    decoder.write_text(json.dumps(json.loads(decoder.read_text())).replace(old, new))
    assert (
        "a handling names" in run("decode", tmp_path / "m.mps", tmp_path / "m.sol", code=2).stderr
    )
