"""Missions as a person might leave them after editing the JSON."""

import subprocess
import sys
from math import inf, nan

import pytest
from msgspec.structs import replace

from tests.syntax.helpers import WORLD
from twtlc.errors import InputError
from twtlc.ir.formula import Always, By, Count, Hold, Label, Literal, Not, Task, While, Window
from twtlc.ir.routes import Move, Past, Robot
from twtlc.ir.rules import LateRule, StepRule
from twtlc.ir.team import Group, Kind
from twtlc.ir.world import Ban, Edge, Frame
from twtlc.syntax import parse, verify

MISSION = parse(WORLD + "task t = [Lab]^[0,3] task c = B mission t * c")
B = Label("B")


def world(**changes):
    return {"world": replace(MISSION.world, **changes)}


def step_rule(label="B", when=(B,), penalty=1.0):
    return {"rules": (StepRule(((Literal(label),),), when, penalty, text="rule"),)}


def nested(depth):
    formula = B
    for _ in range(depth):
        formula = Not(formula)
    return formula


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (world(edges=(Edge("base", "labb"),)), "did you mean `lab`"),
        (world(edges=(Edge("base", "lab", nan),)), "out of range"),
        (world(edges=(Edge("base", "lab", 1, 0),)), "out of range"),
        (world(labels={"Lab": ("x",), "B": ()}), "label `Lab` names the unknown place `x`"),
        (world(places=("base", "lab", "lab")), "listed 2 times"),
        (world(positions={"base": (inf, 0)}), "finite"),
        (world(grid=(10**6, 10**6)), "--max-places"),
        ({"team": (Group(1, "x"),)}, "unknown place"),
        ({"team": (Group(10**9, "lab"),)}, "--max-robots"),
        ({"world": None}, "no world"),
        ({"weight": inf}, "lambda"),
        ({"formula": Label("Lap")}, "unknown label"),
        ({"formula": Task("u")}, "no task `u`"),
        ({"formula": Window(B, 2, 1)}, "opens at step 2"),
        ({"formula": Window(Window(B, 0, 10**11), 0, 1)}, "--max-horizon"),
        ({"formula": Hold(1, Task("c"))}, "cannot stand in a hold"),
        ({"formula": nested(100_000)}, "depth"),
        ({"tasks": {"t": Task("t"), "c": B}}, "leads back"),
        ({"rules": (LateRule("u", 1, 1.0, text="rule"),)}, "no task `u`"),
        (step_rule(when=(B, B)), "differ in length"),
        (step_rule(when=(Task("c"),)), "cannot stand in"),
        (step_rule(label="Z"), "unknown label"),
        (step_rule(penalty=nan), "cost"),
        (step_rule(label="arm at B"), "trait `arm`"),
        ({"formula": Count("2 at B", "B", 3)}, "name it `3 at B`"),
        ({"formula": Count("B", "B")}, "plain label"),
        ({"formula": Count("2 at Z", "Z", 2)}, "unknown label `Z`"),
        ({"formula": Task("t", "r1")}, "names a robot"),
        ({"formula": By(Count("2 at B", "B", 2))}, "a count cannot"),
        ({"formula": By(B, trait="arm")}, "trait `arm`"),
        ({"formula": While(B, Task("c"))}, "cannot stand in"),
        ({"formula": Always(B, 0, 10**9)}, "--max-horizon"),
        ({"team": (Group(1, "lab", "drone"),)}, "unknown kind"),
        ({"team": (Group(2, "lab", name="x"),)}, "2 robots are named"),
        ({"team": (Group(1, "lab", name="r1"), Group(1, "lab"))}, "two robots are named"),
        ({"team": (Group(2, "lab"),), **world(capacity=1)}, "has capacity 1"),
        ({"kinds": {"k": Kind(cost=nan)}}, "cost factor"),
        (
            {"kinds": {"k": Kind(time=10**9)}, **world(edges=(Edge("base", "lab", 1, 10**9),))},
            "10.15",
        ),
        ({"clock_cost": -1.0}, "clock"),
        (world(capacities={"x": 1}), "a capacity names the unknown place"),
        (world(bans=(Ban("r1", "lab", "x"),)), "a ban names the unknown place"),
        (world(bans=(Ban("r1", "base"),)), "closed for `r1`"),
        (world(edges=(Edge("base", "lab", only="arm"),)), "trait `arm`"),
        (world(labels={"Lab": ("lab", "lab"), "B": ()}), "a place twice"),
        (world(frame=Frame(0, 0, 0), grid=(1, 1)), "the frame"),
        ({"past": Past(1, ())}, "the team's robots"),
        ({"past": Past(1, (Robot("r1", "base", (Move("lab", "base", 0, 1),)),))}, "no route"),
        ({"past": Past(1, (Robot("r1", "base", (Move("base", "lab", 1, 2),)),))}, "no route"),
    ],
)
def test_damage_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        verify(replace(MISSION, **changes))


def test_every_cause_is_listed():
    with pytest.raises(InputError) as caught:
        verify(replace(MISSION, weight=-1.0, formula=Window(Label("Z"), 2, 1)))
    assert len(caught.value.diagnostics) == 3


def test_importing_the_front_end_loads_no_parser():
    code = "import sys, twtlc.syntax; print({'lark', 'yaml', 'defusedxml'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
