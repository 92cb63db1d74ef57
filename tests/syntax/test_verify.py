"""Missions as a person might leave them after editing the JSON."""

import subprocess
import sys
from math import inf, nan

import pytest
from msgspec.structs import replace

from tests.syntax.helpers import WORLD
from twtlc.errors import InputError
from twtlc.ir.formula import Hold, Label, Literal, Not, Task, Window
from twtlc.ir.rules import LateRule, StepRule
from twtlc.ir.team import Group
from twtlc.ir.world import Edge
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
