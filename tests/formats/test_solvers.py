"""Models go to other solvers, and their solutions come back."""

import re
import shutil
import subprocess

import highspy
import pyscipopt
import pytest

from tests.support.cli import run, run_json
from tests.support.paths import BENCHMARKS, SAMPLES

ODD_NAMES = f"""
edge "a b" <-> "a_b" cost 2   edge "a_b" <-> "$x: [end]" cost 0.125
edge "$x: [end]" <-> "{"é" * 300}1"   edge "$x: [end]" <-> "{"é" * 300}2" cost 4   edge "a b" -> st
label "1e5 <= x" at "{"é" * 300}2"   label end at "{"é" * 300}1", st   robots 2 at "a b"
mission ["1e5 <= x" & !end]^[0,4] * [end]^[0,2]
"""


def highs(model, solution):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), 0)
    return solver.getObjectiveValue()


def cbc(model, solution):
    if not shutil.which("cbc"):
        pytest.skip("CBC is not installed")
    subprocess.run(["cbc", model, "solve", "solution", solution], check=True, capture_output=True)
    return float(solution.read_text().split("\n")[0].split()[-1])


def scip(model, solution):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution))
    return solver.getObjVal()


@pytest.fixture
def solved(tmp_path):
    """A model and its solution."""
    run("compile", SAMPLES / "inspection.twtl", "-o", tmp_path / "model.mps")
    run("solve", tmp_path / "model.mps", "--solution", tmp_path / "model.sol")
    return tmp_path / "model.mps", tmp_path / "model.sol"


@pytest.mark.parametrize("solver", [highs, cbc, scip])
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    ("name", "encoding", "cost"),
    [
        (BENCHMARKS / "table1-5.twtl", "timed", 6.5),
        (BENCHMARKS / "case-zone-a-closed.twtl", "timed", 150),
        (SAMPLES / "task-rules.twtl", "milpe", 12),
        ("odd.twtl", "timed", 7.125),
        ("odd.twtl", "direct", 7.125),
    ],
)
def test_the_model_alone_gives_the_optimum(tmp_path, solver, suffix, name, encoding, cost):
    (tmp_path / "odd.twtl").write_text(ODD_NAMES, "utf-8")
    mission, model, solution = tmp_path / name, tmp_path / f"model{suffix}", tmp_path / "x.sol"
    run("compile", mission, "--encoding", encoding, "-o", model)
    assert solver(model, solution) == pytest.approx(cost)
    plan = run_json("decode", model, solution, "-o", tmp_path / "plan.json")
    assert (plan["cost"], plan["status"]) == (cost, "feasible" if solver is scip else "optimal")
    assert run_json("check", mission, tmp_path / "plan.json")["cost"] == cost


@pytest.mark.parametrize("solver", [highs, cbc])
def test_no_plan_comes_back_as_infeasible(tmp_path, solver):
    text = (
        "edge s -> a  edge s -> b  label A at a  label B at b  robots 1 at s  mission [A]^[0,1] * B"
    )
    run("compile", "-", "-o", tmp_path / "m.mps", stdin=text)
    solver(tmp_path / "m.mps", tmp_path / "m.sol")
    assert (
        run_json("decode", tmp_path / "m.mps", tmp_path / "m.sol", code=1)["status"] == "infeasible"
    )


def test_a_gurobi_file_proves_nothing_but_gives_the_plan(solved):
    model, solution = solved
    rows = [line.split() for line in solution.read_text().splitlines()[2:]]
    noisy = [f"{name} {float(value) - 1e-7:.16e}" for name, value in rows]
    solution.write_text("\n".join(["# Solution for model twtlc", "# Objective value = 10", *noisy]))
    plan = run_json("decode", model, solution)
    assert (plan["status"], plan["cost"], plan["bound"]) == ("feasible", 10, 0)


def test_a_solution_of_another_model_is_refused_even_with_the_same_names(solved):
    model, solution = solved
    run("compile", SAMPLES / "inspection.twtl", "--lambda", 9, "-o", model)
    assert "belongs to another model" in run("decode", model, solution, code=2).stderr


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"(?m)^go\(.*\n", "", "does not hold"),
        (r"(?m)^(go\S*) 1", r"\1 0.5", "is not whole"),
        (r"(?m)^(go\S*) 1", r"\1 7", "outside 0 to 2"),
        (r"(?m)^(go\S*) 1", r"\1 many", "expected a variable and its value"),
        (r"(?m)^go", "x", "belongs to another model"),
        (r"(?s).*", "", "empty"),
    ],
)
def test_a_broken_solution_is_refused(solved, pattern, replacement, message):
    model, solution = solved
    solution.write_text(re.sub(pattern, replacement, solution.read_text()))
    assert message in run("decode", model, solution, code=2).stderr


def test_a_truncated_model_is_refused(solved):
    model, _ = solved
    model.write_text(model.read_text()[:-400])
    assert "cannot read" in run("solve", model, code=2).stderr


def test_a_model_without_its_decoder_still_solves(solved):
    model, solution = solved
    model.with_suffix(".json").unlink()
    assert run_json("solve", model) == {"status": "optimal", "cost": 10, "bound": 10}
    assert "decoder model.json is missing" in run("decode", model, solution, code=2).stderr
