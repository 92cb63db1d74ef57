"""The models and the solution that `--keep` and `--solution` save."""

from pathlib import Path

import pyscipopt
import pytest

from tests.support.cli import run, run_json
from tests.support.paths import BENCHMARKS, SAMPLES

INSPECTION = SAMPLES / "inspection.twtl"
CROSSING = """grid 5 x 5  capacity 1  label A at (4,2)  label B at (2,4)
robots 1 at (0,2), 1 at (2,0)  mission [(r1 at A) & (r2 at B)]^[0,9]"""
TOUR = """grid 9 x 9  label A at (8,2)  label B at (2,7)  label Home at (0,0)  robots 1 at (0,0)
mission ([H^1 A]^[5,300] & [B]^[0,300]) * [Home]^[0,400]"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("crossing.twtl").write_text(CROSSING)
    Path("tour.twtl").write_text(TOUR)


def assert_solves(model, solution, plan):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(model)
    values = scip.readSolFile(solution)
    assert scip.checkSol(values, original=True)
    assert scip.getSolObjVal(values) == pytest.approx(plan["cost"])
    assert run_json("decode", model, solution)["cost"] == plan["cost"]


@pytest.mark.parametrize(
    ("mission", "encoding"),
    [
        (INSPECTION, "timed"),
        ("crossing.twtl", "timed"),
        (BENCHMARKS / "phases-3x3.twtl", "pinned"),
        ("tour.twtl", "visits"),
    ],
)
def test_the_kept_model_is_the_compiled_one_and_the_plan_solves_it(mission, encoding):
    plan = run_json("solve", mission, "--keep", "k", "--solution", "s.sol")
    assert run_json("compile", mission, "-o", "m.mps")["encoding"] == encoding
    for kept, alone in ("model.mps", "m.mps"), ("model.json", "m.json"), ("model.sol", "s.sol"):
        assert Path("k", kept).read_bytes() == Path(alone).read_bytes()
    assert_solves("m.mps", "s.sol", plan)


def test_a_replanning_keeps_the_model_of_the_mission_with_its_past():
    run("solve", "crossing.twtl", "-o", "p.json")
    plan = run_json(
        "replan", "crossing.twtl", "p.json", "--at", 1, "--closed", "(2,2)", "--keep", "k"
    )
    run("compile", "k/mission.json", "-o", "m.mps")
    assert Path("k/model.mps").read_bytes() == Path("m.mps").read_bytes()
    assert_solves("m.mps", "k/model.sol", plan)


def test_past_the_limits_a_replay_is_kept_and_says_so():
    result = run("solve", "crossing.twtl", "--keep", "k", "--max-variables", 20)
    assert "replay" in result.stderr
    for name in ("k/model.mps", "k/model.sol"):
        assert "replay" in Path(name).read_text().partition("\n")[0]
    assert_solves("k/model.mps", "k/model.sol", {"cost": 8})
    assert run_json("solve", "k/model.mps")["status"] == "feasible"


@pytest.mark.parametrize(("method", "suffix"), [("routing", ".pb.txt"), ("pinned", ".mps")])
def test_the_model_that_a_method_solved_is_kept_too(method, suffix):
    plan = run_json("solve", INSPECTION, "--method", method, "--keep", "k")
    assert plan["status"] == "optimal"
    assert Path("k", f"bound{suffix}").read_bytes() != Path("k/model.mps").read_bytes()


def test_a_model_that_an_earlier_run_left_in_the_folder_is_named():
    assert "earlier" not in run("solve", INSPECTION, "--method", "pinned", "--keep", "k").stderr
    assert "earlier" not in run("solve", INSPECTION, "--method", "pinned", "--keep", "k").stderr
    said = run("solve", INSPECTION, "--method", "routing", "--keep", "k").stderr
    assert "bound.mps and plan-model.mps in k came from an earlier run" in said
