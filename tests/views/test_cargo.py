"""What people see of shipments, batteries, shared room and clearance."""

import csv
import io
import json
import random
from functools import cache

import pytest
from msgspec import to_builtins

import twtlc
from tests.support.cli import run
from tests.views.drawn import HOSTILE, svg, texts, tooltips, words
from twtlc.checker.batteries import charge_at, charge_curves
from twtlc.formats.table import write_csv
from twtlc.ir.routes import Gauge, Move, Robot

# The only cheapest plan that finishes in time charges for two steps on its way out.
TUG = """\
grid 8 x 1
kind tug carries 2 battery 6
robots 1 tug at (0,0) charge 1
charger at (1,0) rate 3
shipment p from (3,0) to (7,0) time 1 due 11
shipment q from (4,0) to (5,0) due 11
mission all shipments
"""
LIFT = """\
edge a <-> low  edge low <-> high time 3  edge high <-> b  edge c <-> low  edge d <-> high
label Lift at low, high  label B at b  label C at c
capacity 1 in Lift  clearance 1
robots 1 at a, 1 at d
mission [r1 at B]^[0,5] & [r2 at C]^[0,10]
"""


@cache
def solved(text):
    return twtlc.solve(twtlc.parse(text))


def test_a_shortened_route_hides_no_action():
    shown = " ".join(run("solve", "-", stdin=TUG).stdout.split())
    assert (
        "(0,0)@0 → (1,0)@1–3 (charge 0 to 6) → (2,0)@4 → (3,0)@5–6 (pick p) → (4,0)@7 (pick q)"
        " → (5,0)@8 (drop q) → (6,0)@9 → (7,0)@10–11 (drop p)"
    ) in shown


def test_robots_that_only_act_have_lines_of_their_own():
    orders = "shipment p from a to a time 1 due 2  shipment q from a to a time 1 due 2"
    text = f"place a  robots 3 at a  {orders}  mission all shipments"
    shown = run("solve", "-", stdin=text).stdout
    assert "a@0–2 (pick p @0–1, drop p @1–2)" in shown
    assert "a@0–2 (pick q @0–1, drop q @1–2)" in shown
    assert "1 robot never moves" in shown


def test_the_table_has_actions_loads_and_charge():
    rows = list(csv.DictReader(io.StringIO(write_csv(solved(TUG)))))
    assert [*rows[0]][:6] == ["robot", "step", "place", "from", "to", "kind"]
    assert [row["charge"] for row in rows] == [*"103654432100"]
    assert [row["aboard"] for row in rows] == [*[""] * 6, "p", "p; q", "p", "p", "p", ""]
    actions = ",charge,charge,charge,,pick p,pick p,pick q,drop q,,drop p,drop p"
    assert [row["action"] for row in rows] == actions.split(",")


@pytest.mark.parametrize("seed", range(30))
def test_a_curve_gives_the_charge_of_each_step(seed):
    rng = random.Random(seed)
    mission = twtlc.parse(
        "edge a <-> b time 2  label A at a  kind k battery 20 idle 0.25  robots 1 k at a"
        " charger at a rate 1.5  mission [A]^[0,40]"
    )
    moves, free = [], 0
    for source, target in ("ab", "ba") * 3:
        depart = free + rng.randrange(5)
        moves.append(Move(source, target, depart, free := depart + 2, 1.0))
    robot, gauge = Robot("r1", "a", tuple(moves)), Gauge("r1", rng.randrange(1, free), 17)
    charged = {s for _, first, last in robot.stays(free, {"a"}) for s in range(first, last)}
    curve, charge = charge_curves(mission, [robot], free, [gauge])["r1"], 20
    for step in range(free + 1):
        charge = gauge.charge if step == gauge.step else charge
        assert charge_at(curve, step) == charge, step
        spent = 0.25 + any(move.depart == step for move in moves)
        charge = min(charge + 1.5, 20) if step in charged else charge - spent


def test_the_timeline_has_loads_and_a_curve_even_without_the_mission():
    for picture in svg(solved(TUG)), svg(twtlc.parse(TUG), plan=solved(TUG), view="timeline"):
        assert {"aboard", "charge", "p", "q"} <= {*texts(picture)}
        assert "r1 (tug), steps 6 to 11 p" in tooltips(picture)
        assert "pick p" not in texts(picture)
        assert [g for g in picture.findall(".//{*}g") if "curve" in g.get("class", "")]


def test_maps_mark_ends_chargers_and_rooms():
    assert {"pick p", "drop q", "charger +3"} <= {*texts(svg(twtlc.parse(TUG)))}
    shown = words(twtlc.parse(LIFT))
    assert "1 robot in Lift, with a clearance of 1" in shown
    assert shown.count("shared room for 1") == 2


def test_the_network_leads_from_each_pick_to_its_drop():
    shown = words(twtlc.parse(TUG), view="tasks")
    assert "pick p at (3,0), takes 1 step ends in" in shown
    assert shown.count("carry ") == 2
    rows = [x for x in texts(svg(twtlc.parse(TUG), view="windows")) if x[:5] in ("pick ", "drop ")]
    assert rows == ["pick p", "drop p", "pick q", "drop q"]


@pytest.mark.parametrize(
    ("text", "old", "new", "remarks", "step"),
    [
        (TUG, "carries 2", "carries 1", ["r1 cannot pick q @7"], 7),
        (TUG, "rate 3", "rate 2", ["r1 flat @9"], 9),
        (LIFT, "clearance 1", "clearance 2", ["r1 too close @6", "r2 too close @6"], 6),
    ],
)
def test_an_invalid_plan_is_marked_where_it_goes_wrong(text, old, new, remarks, step):
    mission = twtlc.parse(text.replace(old, new))
    assert {*remarks, "✗"} <= {*texts(svg(mission, plan=solved(text)))}
    assert f"fails at step {step} " in words(mission, plan=solved(text), view="timeline")


def test_a_replanned_plan_is_shown_with_what_was_added(tmp_path):
    (file := tmp_path / "m.twtl").write_text(TUG)
    (more := tmp_path / "more.twtl").write_text(
        "shipment z from (5,0) to (6,0) due 9\nmission all shipments\n"
    )
    twtlc.write(solved(TUG), old := tmp_path / "old.json")
    flags = "--at", "4", "--charge", "r1=6", "--add", more, "-o", (new := tmp_path / "new.json")
    shown = " ".join(run("replan", file, old, *flags).stdout.split())
    assert "charge r1 had 6 at step 4" in shown
    assert "added `shipment z from (5,0) to (6,0) due 9; mission all shipments` at step 4" in shown
    mission = twtlc.load(file)
    assert "carries p, q and z" in words(mission, plan=new)
    assert "pick z" in words(twtlc.dfa(mission), plan=new)
    assert "The given plan is valid" in twtlc.report(mission, plan=new)


@pytest.mark.parametrize("name", [*HOSTILE, "=1+1"])
@pytest.mark.parametrize("world", ["grid 2 x 1", "edge (0,0) -> (1,0)"])
def test_a_shipments_name_stays_text(name, world):
    order = f"shipment {json.dumps(name, ensure_ascii=False)} from (0,0) to (1,0) due 3"
    plan = solved(text := f"{world}  robots 1 at (0,0)  {order}  mission all shipments")
    for view in "plan", "timeline", "tasks", "windows":
        picture = svg(twtlc.parse(text), view=view)
        assert any(name[:2] in each for each in texts(picture))
        assert not picture.findall(".//{*}script")
    assert not any(
        x.startswith("=") for row in csv.reader(io.StringIO(write_csv(plan))) for x in row
    )


def test_an_edited_curve_does_no_harm():
    for curve in [], [[9, 1], [2, 5], [2, -1]], [[10**9, 1]]:
        plan = json.dumps(to_builtins(solved(TUG)) | {"batteries": {"r1": curve}})
        assert "aboard" in words(plan)
