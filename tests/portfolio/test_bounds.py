"""Each method of the table alone, against exhaustive search, with its best plans withheld."""

import random
from contextlib import nullcontext
from functools import cache
from math import inf

import pytest

from tests.support.exhaustive import exact, frontier, optimum
from tests.support.families import FAMILIES, case
from tests.support.missions import SCALE
from tests.support.soundness import naming
from tests.support.withholding import (
    LOW,
    WITHHELD,
    Withholding,
    assert_no_false_bound,
    lowered,
    parameter_classes,
)
from twtlc.errors import FaultWarning
from twtlc.portfolio.methods import METHODS

CASES = [(family, seed) for seed in range(10 * SCALE) for family in FAMILIES]
HEURISTICS = {"resume", "improve"}
"""The methods that prove nothing."""


@cache
def question(family, seed):
    """A mission, a budget for its rules if any, and the optimum."""
    chooser = random.Random(f"{family} {seed}")
    mission = case(family, seed, past=chooser.random() < 0.35)
    if mission.rules and chooser.random() < 0.3 and (points := frontier(mission)):
        budget = chooser.choice(points)[0]
        costs = (cost + exact(mission.weight) * paid for paid, cost in points if paid <= budget)
        return mission, budget, float(min(costs))
    return mission, None, inf if optimum(mission) is None else optimum(mission)


def cross_check(method, family, seed):
    (mission, budget, best), withheld = question(family, seed), WITHHELD[seed % 3]
    with (
        lowered(random.Random(f"{seed} {family}")) if seed % 2 else nullcontext() as low,
        naming(mission, f"`{method.name}` without {withheld}, with budget {budget} and {low}"),
    ):
        incumbent = assert_no_false_bound(mission, method, best, withheld, budget)
        assert not (incumbent.claims and method.name in HEURISTICS)
        return incumbent


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_no_method_proves_more_than_the_optimum(family, seed):
    for method in METHODS:
        cross_check(method, family, seed)


@pytest.mark.parametrize(
    "method", [x for x in METHODS if x.name not in HEURISTICS], ids=lambda x: x.name
)
def test_a_bound_that_is_a_little_too_high_is_caught(method, monkeypatch):
    def prove(incumbent, value):
        super(Withholding, incumbent).prove(value * 1.001)

    monkeypatch.setattr(Withholding, "prove", prove)
    with pytest.raises((AssertionError, FaultWarning), match=r"a false bound|no plan below"):
        for family, seed in CASES:
            cross_check(method, family, seed)


def test_the_parameters_of_every_method_have_low_values():
    classes = parameter_classes()
    own = {name for name, each in classes.items() if each.__module__.startswith("twtlc.engines")}
    assert own <= LOW.keys(), "add a row to LOW"
