"""Each search for a Boolean problem's lightest solution, and the words that need them."""

import os
import random
from importlib import import_module
from itertools import combinations, product

import pytest

import twtlc
from twtlc.checker.circuit import Circuit
from twtlc.errors import OutOfTimeError
from twtlc.limits import within
from twtlc.solvers.boolean.problem import Problem
from twtlc.solvers.sat import Solver

ROUNDS = 150 * int(os.environ.get("TWTLC_FUZZ", "1"))


def random_problem(seed):
    rng = random.Random(seed)
    choices = {n: rng.randrange(4) for n in range(1, rng.randint(3, 9))}

    def literals(top, positive):
        picked = rng.sample(range(1, top + 1), rng.randint(2, min(top, 4)))
        return [n if rng.random() < positive else -n for n in picked]

    gates = {len(choices) + n + 1: literals(len(choices) + n, 0.7) for n in range(rng.randrange(7))}
    clauses = [literals(len(choices) + len(gates), 0.9) for _ in range(rng.randint(1, 14))]
    limits = [
        (rng.randrange(3), rng.sample([*choices], rng.randint(2, len(choices))))
        for _ in range(rng.randrange(3))
    ]
    prices = rng.choice([[1], [1, 2, 3], [1, 7, 8, 100, 10**8]])
    weights = {n: rng.choice(prices) for n in choices if rng.random() < 0.9}
    return Problem(choices, gates, clauses, limits, weights)


def solutions(problem):
    for values in product([False, True], repeat=len(problem.choices)):
        true = {n for n, value in zip(problem.choices, values, strict=True) if value}
        for gate, inputs in problem.gates.items():
            if all((abs(x) in true) == (x > 0) for x in inputs):
                true.add(gate)
        if all(any((abs(x) in true) == (x > 0) for x in c) for c in problem.clauses) and all(
            sum(n in true for n in some) <= count for count, some in problem.limits
        ):
            yield true


def alone(name, problem):
    attempt = import_module(f"twtlc.solvers.boolean.{name}").search(problem)
    try:
        while True:
            next(attempt)
    except StopIteration as end:
        return end.value


def weight(problem, true):
    return sum(problem.weights.get(n, 0) for n in true)


@pytest.mark.parametrize("name", ["cores", "diagram", "branching"])
def test_each_search_agrees_with_trying_everything(name):
    for seed in range(ROUNDS):
        problem = random_problem(seed)
        every, found = list(solutions(problem)), alone(name, problem)
        assert found in (every or [None]), seed
        if every:
            assert weight(problem, found) == min(weight(problem, each) for each in every), seed


def test_the_searches_agree_on_covers_that_need_counting():
    for seed in range(ROUNDS // 10):
        rng, choices = random.Random(seed), dict.fromkeys(range(1, 15), 0)
        clauses = [rng.sample([*choices], rng.randint(2, 3)) for _ in range(45)]
        weights = {n: rng.randint(2, 6) * 10 ** (seed % 3 * 12) for n in choices}
        problem = Problem(choices, {}, clauses, [], weights)
        assert len({weight(problem, alone(n, problem)) for n in ("cores", "diagram")}) == 1, seed


def test_price_comes_first_then_the_first_goal_then_the_fewest_free_choices():
    circuit = Circuit()
    dear, cheap, also_cheap = circuit.choice(0.3), circuit.choice(0.2), circuit.choice(0.2)
    needed, needless = [circuit.choice(0) for _ in range(5)], circuit.choice(0)
    goals = [dear, circuit.all([cheap, *needed]), also_cheap]
    cost, true = circuit.cheapest(goals, first=True)
    assert (cost, [*map(true, goals)], true(needless)) == (0.2, [False, True, False], False)


def limits(*rules):
    return " ".join(f"relax A -> {label} cost {cost} limit {n}" for label, cost, n in rules)


THREE = limits(("B", 1, 20), ("C", 2, 25), ("D", 3.5, 30))
TIRING = "edits m { start f accept f, t  f -> f  t -> f  f -> t when B credit A cost 1 } "
WORDS = "relax H^1 A -> H^1 B cost 1.5 limit 8  relax H^2 A -> H^2 C cost 2.7 limit 7 "


@pytest.mark.parametrize(
    ("text", "finish", "cost"),
    [
        ("H^40 A " + limits(("B", 1, 20), ("C", 2, 25)), 40, 20 + 21 * 2),
        ("H^59 A " + THREE, 59, 20 + 25 * 2 + 15 * 3.5),
        ("[H^49 A]^[0,59] " + THREE, 49, 20 + 25 * 2 + 5 * 3.5),
        ("*".join(["[H^15 A]^[0,19]"] * 3) + THREE, 47, 20 + 25 * 2 + 3 * 3.5),
        ("H^59 A " + WORDS + limits(("D", 3, 30)), 59, 8 * 1.5 + 7 * 2.7 + 23 * 3),
        ("H^59 A " + TIRING + limits(("C", 0.5, 12), ("D", 4, 30)), 59, 30 + 6 + 18 * 4),
        ("H^59 A " + limits(*((x, n, 11) for n, x in enumerate("BCDEFG"))), 59, 110 + 25),
        ("H^59 A " + limits(("B", 1, 20), ("C", 2, 19), ("D", 3, 20)), None, None),
    ],
    ids=range(8),
)
def test_limits_that_compete(text, finish, cost):
    with within(60):
        verdict = twtlc.check(twtlc.parse(f"mission {text}"), [set("BCDEFG")] * 60)
    assert (verdict.finish, verdict.revision_cost) == (finish, pytest.approx(cost))


def test_a_hopeless_problem_stops_at_the_deadline():
    pigeons = [range(20 * n + 1, 20 * n + 21) for n in range(21)]
    apart = [[-a, -b] for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    with within(0.1), pytest.raises(OutOfTimeError):
        Solver([*pigeons, *apart]).solve()


def test_a_mission_that_two_limits_decide():
    world = "edge s <-> t time 90  label A at t  label B at s  label C at s  robots 1 at s "
    plan = twtlc.solve(f"{world} mission H^40 A {limits(('B', 1, 20), ('C', 2, 25))}")
    assert (plan.status, plan.cost) == ("optimal", 62)
