"""`replan` with loads, batteries, room and added statements."""

import random

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.hauls import FAMILIES, assert_answers, haul, news, parsed, wander
from tests.support.missions import SCALE
from tests.support.soundness import naming
from twtlc.ir.formula import TRUE, And, Hold, Then

pytestmark = pytest.mark.filterwarnings("ignore::twtlc.MissionWarning")


def addition(mission, chooser, name):
    """Statements to add, their formula, and that formula with `all shipments` written out."""
    pick, due = chooser.choice, chooser.randint(2, 4)
    ends = [pick([*mission.world.places, "A"]) for _ in range(2)]
    order = f"shipment {name} from {ends[0]} to {ends[1]} time {pick(['0', '0', '1, 0'])}"
    event = f"drop {pick([*mission.shipments])}" if mission.shipments else "B"
    forms = [
        (f"{order} due {due}", "all shipments"),
        (f"{order} due {due}  relax {name} -> true cost 6", "all shipments"),
        (order, f"[pick {name}]^[0,{due}]"),
        (f"task {name} = [{pick('ABC')}]^[0,2]  relax {name} late 2 cost 1", name),
        (f"task {name} = [{event}]^[0,{due}]  relax {name} -> true cost 5", name),
        ("relax t -> true cost 1.5", None),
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


@pytest.mark.parametrize("seed", range(7 * SCALE))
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
        with naming(expected := replace(expected, past=past), given, plan.robots):
            plan = twtlc.replan(mission, plan, now, log=log, **given)
            assert_answers(expected, plan)
            if plan.cost is not None:
                twtlc.write(plan, tmp_path / "plan.json")
                assert twtlc.check(mission, tmp_path / "plan.json").cost == plan.cost
                plan = twtlc.read(tmp_path / "plan.json")
