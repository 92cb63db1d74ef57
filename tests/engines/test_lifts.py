"""`collisions` with shipments, batteries, shared room and clearance."""

import random
from contextlib import nullcontext, suppress
from itertools import count
from math import inf

import pytest

import twtlc
from tests.support import withholding
from tests.support.crowded import corridor
from tests.support.exhaustive import optimum
from tests.support.hauls import interrupted, parsed
from tests.support.missions import SCALE
from tests.support.soundness import assert_valid, naming
from twtlc.portfolio.methods import chosen

METHODS = ["routing", "collisions"]
MOST_STATES = 3_000


def deliveries(seed, *, past=False):
    """Two or three robots with shipments or goals, and any of a room, a clearance and batteries."""
    chooser = random.Random(f"deliveries {seed}")
    pick, places = chooser.choice, [f"p{n}" for n in range(chooser.randint(4, 6))]
    robots, lines = pick([2, 2, 2, 3]), corridor(chooser, places)
    starts, shaft = chooser.sample(places, robots), chooser.sample(places, 2)
    lines += [f"label P{n} at {place}" for n, place in enumerate(places)]
    if len({*starts} & {*shaft}) < 2 and chooser.random() < 0.5:
        lines = [x for x in lines if not x.startswith("capacity") or chooser.random() < 0.6]
        lines += [f"label Lift at {', '.join(shaft)}  capacity 1 in Lift"]
    lines += [f"clearance {pick([1, 1, 2, 3])}"] * (chooser.random() < 0.4)
    decimal = not any("0.333" in line for line in lines)  # The brute force needs that of a charge.
    battery = pick(["", "", "", "battery 3", "battery 4 idle 0.5"]) * (robots == 2 and decimal)
    lines += [f"kind cart carries {pick([1, 1, 2])} {battery}"]
    lines += [f"charger at {pick(places)} rate 2"] * bool(battery)
    lines += ["robots " + ", ".join(f"1 {pick(['', 'cart'])} at {p}" for p in starts)]
    lines += [f"label Ends at {', '.join(chooser.sample(places, 2))}"]

    def due():
        return chooser.randint(5, 10)

    shipments = "ab"[: pick([0, 1, 2, 2] if robots == 2 else [0, 1])]
    goals = chooser.sample(range(4), pick([0, 0, 1]) if shipments else robots)
    parts = [f"[r{n} at P{goal}]^[0,{due()}]" for n, goal in enumerate(goals, 1)]
    for name in shipments:
        ends = [pick([*places, "Ends"]) for _ in range(2)]
        time = f"{pick([0, 0, 1])}, {pick([0, 0, 1, 2])}"
        lines += [f"shipment {name} from {ends[0]} to {ends[1]} time {time} due {due()}"]
        drop, take = (f"[{x} {name}]^[{pick([0, 0, 2])},{due()}]" for x in ("drop", "pick"))
        parts += [
            pick([name, name, drop, take, f"({drop} by r1)", f"({take} & [P0]^[0,6] by one)"])
        ]
    lines += [f"mission {' & '.join(parts)}", *["clock cost 1"] * (chooser.random() < 0.4)]
    mission = parsed("\n".join(lines))
    return interrupted(mission, seed) if past else mission


def small(seed):
    """A mission that is within easy reach of the brute force, and its optimum."""
    for attempt in count():
        mission = deliveries(100 * seed + attempt, past=seed % 3 == 2)
        with suppress(OverflowError):
            return mission, optimum(mission, MOST_STATES)
    raise AssertionError


@pytest.mark.parametrize("seed", range(30 * SCALE))
def test_the_bounds_agree_with_exhaustive_search(seed, monkeypatch):
    # The bounds then go on as if some plan collided.
    monkeypatch.setattr(withholding.Withholding, "lenient_cost", -1)
    monkeypatch.setattr(withholding, "MOST_TURNS", 400)
    (mission, best), method = small(seed), chosen(["collisions"])[0]
    low = withholding.lowered(random.Random(seed)) if seed % 5 == 4 else nullcontext()
    with low, naming(mission):
        withheld = withholding.WITHHELD[seed % 2]
        withholding.assert_no_false_bound(mission, method, inf if best is None else best, withheld)


def hotel(rest):
    """Three floors, each a corridor with rooms, and one lift."""
    lines = ["label Lift at lift0, lift1, lift2  capacity 1 in Lift"]
    lines += [f"edge lift{n} <-> lift{n + 1} time 6" for n in range(2)]
    for floor in range(3):
        lines += [f"edge lift{floor} <-> hall{floor}0"]
        lines += [f"edge hall{floor}{n} <-> hall{floor}{n + 1}" for n in range(3)]
        lines += [f"edge hall{floor}{n} <-> room{floor}{n}" for n in range(4)]
        lines += [f"label R{floor}{n} at room{floor}{n}" for n in range(4)]
    return twtlc.parse("\n".join([*lines, "robots 1 at room00, 1 at room01, 1 at room02", rest]))


@pytest.mark.parametrize("rules", ["", "capacity 1", "capacity 1  clearance 3"])
def test_robots_take_a_lift_in_turn(rules):
    mission = hotel(f"{rules}  mission [r1 at R23 & r2 at R22 & r3 at R21]^[0,60]")
    plan = twtlc.solve(mission, method="collisions")
    assert (plan.status, plan.cost) == ("optimal", 3 * 9)
    assert plan.finish > 3 * 12
    assert_valid(mission, plan)


def test_it_proves_what_the_wait_for_a_lift_costs():
    mission = hotel("clock cost 1  mission [r1 at R20 & r2 at R21]^[0,60]")
    plan = twtlc.solve(mission, method="collisions")
    # r1 is in the lift from step 2 to 14. So r2 is in it from 15 to 27, and then has three edges.
    assert (plan.status, plan.cost, plan.finish) == ("optimal", 6 + 8 + 30, 30)


def test_it_proves_that_a_lift_is_too_slow_for_two():
    mission = hotel("mission [r1 at R20 & r2 at R21]^[0,24]")
    assert twtlc.solve(mission, method="collisions").status == "infeasible"


def test_robots_queue_for_their_shipments_in_a_dead_end():
    orders = (f"shipment s{n} from room03 to room2{n} time 2 due 70" for n in range(3))
    mission = hotel(f"capacity 1  {' '.join(orders)}  mission all shipments")
    plan = twtlc.solve(mission, method=METHODS)
    assert (plan.status, plan.cost) == ("optimal", (5 + 4 + 3) + (9 + 10 + 11))
    assert_valid(mission, plan)


def test_it_proves_that_a_robot_must_leave_the_place_of_a_drop():
    mission = twtlc.parse(
        """grid 9 x 9  capacity 1  robots 1 at (0,0), 1 at (8,8)
        shipment a from (0,1) to (4,4) time 1 due 14  shipment b from (8,7) to (4,4) time 1 due 14
        mission all shipments"""
    )
    plan = twtlc.solve(mission, method=METHODS)
    assert (plan.status, plan.cost, plan.stats.route) == ("optimal", 8 + 8 + 1, "collisions")
    late = twtlc.replan(mission, plan, 2, lost=["r2"], method=METHODS)
    assert late.status == "infeasible"


def test_robots_take_turns_on_a_charger():
    mission = twtlc.parse(
        """grid 5 x 5  capacity 1  kind cart battery 2  charger at (2,2) rate 1
        robots 1 cart at (0,2), 1 cart at (2,0)  label East at (4,2)  label North at (2,4)
        mission [r1 at East]^[0,12] & [r2 at North]^[0,12]"""
    )
    plan = twtlc.solve(mission, method=METHODS)
    assert (plan.status, plan.cost) == ("optimal", 8)
    assert_valid(mission, plan)
