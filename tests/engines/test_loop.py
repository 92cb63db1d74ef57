"""The table of methods, and what the search as a whole promises."""

import pytest

import twtlc
from tests.bench.shapes import shaped
from tests.support.cli import run, run_json
from tests.support.paths import BENCHMARKS, SAMPLES
from twtlc.portfolio.methods import METHODS

ERRANDS = BENCHMARKS / "errands-8.twtl"


@pytest.mark.parametrize("method", ["pinned", "visits", "routing", "product", "exact"])
def test_one_method_can_be_run_alone(method):
    text = "grid 4 x 2  label A at (3,1)  robots 1 at (0,0)  mission [H^1 A]^[0,6]"
    plan = run_json("solve", "-", "--method", method, stdin=text)
    assert (plan["status"], plan["cost"]) == ("optimal", 4)
    assert plan["stats"]["route"] == {"exact": "timed", "routing": "visits"}.get(method, method)


def test_a_method_that_does_not_suit_says_so():
    result = run("solve", ERRANDS, "--method", "flow", code=3)
    assert "flow" in result.stderr


def test_scip_only_leaves_out_the_other_solvers(monkeypatch):
    monkeypatch.setattr("twtlc.solvers.cpsat.solve", lambda *_: pytest.fail("CP-SAT ran"))
    world = "grid 5 x 1  label A at (0,0)  label B at (4,0)  robots 2 at (1,0)"
    text = f"{world}  mission [A]^[0,3] & [B]^[0,3]"
    assert twtlc.solve(twtlc.parse(text), scip_only=True).cost == 4
    refused = run("solve", ERRANDS, "--scip-only", "--method", "routing", code=2)
    assert "does not run on SCIP" in refused.stderr


def test_an_unknown_method_lists_the_known():
    with pytest.raises(twtlc.InputError, match=", ".join(method.name for method in METHODS)):
        twtlc.solve(twtlc.load(ERRANDS), method="guess")


def test_the_plan_does_not_depend_on_the_threads():
    mission = twtlc.parse(shaped("everyone-reports", 4))
    plans = [twtlc.solve(mission, threads=threads) for threads in (1, 2, 2, 4)]
    assert {plan.status for plan in plans} == {"optimal"}
    assert len({plan.robots for plan in plans}) == 1


def test_the_cost_only_falls_and_the_bound_only_rises():
    seen = []
    twtlc.solve(twtlc.load(ERRANDS), progress=lambda *pair: seen.append(pair))
    costs, bounds = zip(*seen, strict=True)
    assert list(costs) == sorted(costs, reverse=True)
    assert list(bounds) == sorted(bounds)
    assert costs[-1] == bounds[-1] == 60


@pytest.mark.parametrize(
    "mission", [ERRANDS, SAMPLES / "inspection.twtl"], ids=["routing", "pinned"]
)
def test_what_is_kept_decodes_to_a_plan_of_the_same_cost(mission, tmp_path):
    cost = run_json("solve", mission, "--keep", tmp_path)["cost"]
    assert run_json("decode", tmp_path / "model.mps", tmp_path / "model.sol")["cost"] == cost
    assert run_json("solve", tmp_path / "model.mps")["cost"] == cost
