"""`replan` with loads, batteries, room and added statements."""

import random

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.cli import run, run_json
from tests.support.exhaustive import optimum
from tests.support.hauls import FAMILIES, MOST_TRIES, assert_answers, haul, news, parsed, wander
from tests.support.missions import SCALE
from tests.support.soundness import naming
from twtlc.ir.formula import TRUE, And, Hold, Then
from twtlc.ir.plan import Replanning
from twtlc.ir.routes import Gauge

pytestmark = pytest.mark.filterwarnings("ignore::twtlc.MissionWarning")


def addition(mission, chooser, name):
    """Statements to add, their formula, and that formula with `all shipments` written out."""
    pick, due = chooser.choice, chooser.randint(2, 4)
    label = pick([*mission.world.labels])
    ends = [
        pick([label, *(f"({x})" if "," in x else x for x in mission.world.places)]) for _ in "ab"
    ]
    order = f"shipment {name} from {ends[0]} to {ends[1]} time {pick(['0', '0', '1, 0'])}"
    event = f"drop {pick([*mission.shipments])}" if mission.shipments else label
    forms = [
        (f"{order} due {due}", "all shipments"),
        (f"{order} due {due}  relax {name} -> true cost 6", "all shipments"),
        (order, f"[pick {name}]^[0,{due}]"),
        (f"task {name} = [{label}]^[0,2]  relax {name} late 2 cost 1", name),
        (f"task {name} = [{event}]^[0,{due}]  relax {name} -> true cost 5", name),
        (
            "relax t -> true cost 1.5" if "t" in mission.tasks else f"relax {label} -> true cost 1",
            None,
        ),
    ]
    return pick(forms if len(mission.shipments) < 3 else forms[3:])


def joined(mission, statements, formula, name, now):
    """What a mission means with an addition, worked out without twtlc's reader of additions."""
    source = f"{mission.source}\n{statements}"
    if not formula:
        return replace(mission, source=source, rules=parsed(source).rules)
    whole = parsed(f"{source}\ntask probe = {name if formula == 'all shipments' else formula}")
    tasks = dict(whole.tasks)
    new = tasks.pop("probe")
    new = And((mission.formula, Then((Hold(now - 1, TRUE), new)) if now else new))
    loads = {x: replace(each, since=now) for x, each in whole.shipments.items()} | mission.shipments
    return replace(whole, source=source, formula=new, tasks=tasks, shipments=loads)


@pytest.mark.parametrize("seed", range(5 * SCALE))
@pytest.mark.parametrize("family", FAMILIES)
def test_twice_in_a_row(family, seed, tmp_path):
    chooser, mission = random.Random(f"{family} {seed}"), haul(family, seed)
    plan, expected = twtlc.solve(mission), mission
    for name in "yz":
        if plan.cost is None:
            return
        earlier, log = expected.past, None
        now = chooser.randint(first := earlier.step if earlier else 0, max(first, plan.finish))
        robots = plan.robots
        if not earlier and chooser.random() < 0.4:
            robots, now = wander(mission, chooser, now, plan)
            log = twtlc.Plan("feasible", robots=robots)
        past = news(mission, chooser, now, robots, earlier)
        closed = past.closed[len(earlier.closed) if earlier else 0 :]
        given = {
            "closed": [" -> ".join(filter(None, [x.place, x.target])) for x in closed],
            "lost": [robot.name for robot in past.robots if robot.lost == now],
            "charge": {x.robot: x.charge for x in past.charges if x.step == now},
        }
        if chooser.random() < 0.4:
            statements, formula = addition(expected, chooser, name)
            given["add"] = statements + f"  mission {formula}" * bool(formula)
            expected = joined(expected, statements, formula, name, now)
        try:
            optimum(expected := replace(expected, past=past), 2 * MOST_TRIES)
        except OverflowError:
            pytest.skip("too large for the brute force")
        with naming(expected, given, plan.robots):
            plan = twtlc.replan(mission, plan, now, log=log, **given)
            assert_answers(expected, plan)
            if plan.cost is not None:
                twtlc.write(plan, tmp_path / "plan.json")
                assert twtlc.check(mission, tmp_path / "plan.json").cost == plan.cost
                plan = twtlc.read(tmp_path / "plan.json")


FLOOR = """
edge a <-> b  edge b <-> c  label A at a  label C at c  kind k battery 4  charger at a rate 1
robots 1 k at a, 1 at c  shipment p from a to c time 2, 0 due 9  mission all shipments
"""


@pytest.fixture(scope="module")
def followed():
    """r1 picks from step 0 to 2, and drops at step 4."""
    return (mission := twtlc.parse(FLOOR)), twtlc.solve(mission)


@pytest.mark.parametrize(("at", "cost"), [(0, 4), (1, None), (3, None), (4, None), (5, 2)])
def test_a_load_is_lost_with_its_robot(followed, at, cost):
    assert twtlc.replan(*followed, at, lost="r1").cost == cost


@pytest.mark.parametrize(
    ("at", "charge", "finish"), [(1, 0, 5), (2, 0, 6), (3, 1, 4), (3, 0, None)]
)
def test_a_reported_charge_replaces_the_one_worked_out(followed, at, charge, finish):
    assert twtlc.replan(*followed, at, charge={"r1": charge}).finish == finish


def test_a_past_that_flattens_a_battery_asks_for_a_report():
    mission = twtlc.parse(FLOOR.replace("battery 4", "battery 4 idle 2"))
    log = {
        "robots": [
            {
                "name": "r1",
                "start": "a",
                "moves": [{"from": "a", "to": "b", "depart": 0, "arrive": 1}],
            }
        ]
    }
    with pytest.warns(twtlc.MissionWarning, match=r"(?s)flat at step 2.*--charge r1="):
        assert twtlc.replan(mission, log, 3, lost="r1").status == "infeasible"
    later = twtlc.with_past(mission, log, 3, add="mission [C]^[0,2]")
    assert "battery" in twtlc.explain(later).reason
    plan = twtlc.replan(mission, log, 3, lost="r1", charge={"r1": 0})
    assert twtlc.check(mission, plan).cost == 5
    with pytest.raises(twtlc.InputError, match="it was lost at step 3"):
        twtlc.replan(mission, plan, 4, charge={"r1": 1})


def test_an_action_is_finished_even_on_a_shipment_that_nobody_asks_for_now(followed):
    edited = twtlc.parse(FLOOR.replace(" due 9", "").replace("all shipments", "[r1 at C]^[0,9]"))
    edited = replace(edited, kinds={"k": replace(edited.kinds["k"], battery=None)}, clock_cost=1)
    plan = twtlc.replan(edited, followed[1], 1)
    assert (plan.status, plan.cost) == ("optimal", 6)


@pytest.mark.parametrize(
    ("gauge", "reason"),
    [(("r1", 1, 5), "no such battery"), (("r2", 1, 1), "no such"), (("r1", 3, 4), "after the re")],
)
def test_a_plan_cannot_make_up_a_charge(followed, gauge, reason):
    forged = replace(followed[1], replanned=Replanning(1, charges=(Gauge(*gauge),)))
    assert reason in twtlc.check(followed[0], forged).reason


@pytest.mark.parametrize(
    ("flag", "value", "error"),
    [
        ("--charge", "r1", "is not ROBOT=LEVEL"),
        ("--charge", "r1=low", "is not ROBOT=LEVEL"),
        ("--charge", "r1=-1", "a charge"),
        ("--charge", "r1=nan", "a charge"),
        ("--charge", "r1=5", "its battery holds 4"),
        ("--charge", "r2=1", "it has no battery"),
        ("--charge", "r9=1", "no such robot"),
        ("--add", "edge a -> c", "cannot join a mission"),
        ("--add", "shipment p from a to b", "has `p` already"),
        ("--add", "shipment q from a to nowhere due 3", "more.twtl:1:"),
        ("--add", "mission [drop q]^[0,3]", "more.twtl:1:"),
        ("--add", "mission [A", "more.twtl:1:"),
    ],
)
def test_bad_news_is_refused(followed, tmp_path, flag, value, error):
    twtlc.write(followed[1], plan := tmp_path / "plan.json")
    if flag == "--add":
        (tmp_path / "more.twtl").write_text(value)
        value = tmp_path / "more.twtl"
    assert error in run("replan", "-", plan, "--at", 1, flag, value, stdin=FLOOR, code=2).stderr


@pytest.mark.parametrize(
    "given", [{"charge": 3}, {"charge": {"r1": "3"}}, {"charge": {1: 3}}, {"add": 3}, {"add": [3]}]
)
def test_arguments_of_the_wrong_type_are_refused(followed, given):
    with pytest.raises(TypeError, match=f"{next(iter(given))} must be"):
        twtlc.replan(*followed, 1, **given)


def test_added_orders_travel_with_the_plan(followed, tmp_path):
    spec, old, new = (tmp_path / name for name in ("spec.twtl", "old.json", "new.json"))
    spec.write_text(FLOOR)
    twtlc.write(followed[1], old)
    (tmp_path / "orders.csv").write_text("name,from,to,due\nq,c,b,3\n")
    (tmp_path / "more.twtl").write_text('shipments "orders.csv"  mission all shipments')
    run("replan", spec, old, "--at", 3, "--add", tmp_path / "more.twtl", "-o", new)
    (tmp_path / "orders.csv").unlink()
    assert run_json("check", spec, new)["cost"] == 3
    again = run_json("replan", spec, new, "--at", 3, "--method", "resume")
    assert (again["status"], again["cost"]) == ("optimal", 3), "the bound is inherited"
    assert "added to later" in run("replan", spec, new, "--at", 2, code=2).stderr
