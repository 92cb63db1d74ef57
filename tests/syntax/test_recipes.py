"""The recipes in the docs parse, and those that are easy to get wrong mean what they say."""

import re

import pytest

import twtlc
from tests.support.paths import ROOT

PAGE = (ROOT / "docs" / "recipes.md").read_text("utf-8").replace("\\|", "|")
RECIPES = dict(re.findall(r"(?m)^\| (.*?) \| `([^`]*)` \|$", PAGE))


def test_every_formula_parses():
    formulas = [text for text in RECIPES.values() if "^" in text]
    assert len(formulas) > 25
    assert all(twtlc.parse(text).formula for text in formulas)


@pytest.mark.parametrize(
    ("wish", "good", "bad"),
    [
        ("a stay of 3 steps, over by step 10", "- " * 8 + "A A A", "- " * 9 + "A A A"),
        ("A, and then B within 5 steps", "A - - - - B", "A - - - - - B"),
        ("nobody at the door before the key is fetched", "Key Door Goal", "Door Key Goal"),
        ("a visit in every stretch of 5 steps, all shift long", "A - - - - " * 22, "A - - - - -"),
        ("a visit to B within 3 steps of each visit to A", "A - - B" + " -" * 20, "A - - - B"),
        ("exactly two there", "(2 at A)", "(3 at A) " * 11),
        ("`F[2,10] T(3, A, {(camera, 2)})`", "- " * 10 + "(2 camera at each A) " * 4, "- " * 11),
    ],
)
def test_a_recipe_means_what_it_says(wish, good, bad):
    mission = twtlc.parse(RECIPES[wish])
    assert [twtlc.check(mission, word).verdict for word in (good, bad)] == ["satisfied", "violated"]


@pytest.mark.filterwarnings("ignore:.*never names shipment")
@pytest.mark.parametrize(
    ("wish", "cost", "finish"),
    [
        ("a parcel delivered between steps 20 and 30", 1, 20),
        ("soup that is aboard for at most 10 steps", 1, 1),
        ("p delivered before q", 2, 2),
        ("the same robot to bring both", 3, 3),
        ("a camera on hand at the drop", 1, 1),
    ],
)
def test_a_recipe_carries_what_it_says(wish, cost, finish):
    world = "edge a <-> b  label Dock at b  kind k has camera  robots 2 k at a"
    orders = "shipment p from a to Dock  shipment q from a to Dock"
    plan = twtlc.solve(twtlc.parse(f"{world}  {orders}  mission {RECIPES[wish]}"))
    assert (plan.cost, plan.finish) == (cost, finish)
