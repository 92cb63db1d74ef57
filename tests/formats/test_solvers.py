"""Models go to other solvers, and their solutions come back."""

import re
import shutil
import subprocess

import highspy
import pyscipopt
import pytest
from click.testing import CliRunner

from tests.support.cli import run, run_json
from tests.support.paths import BENCHMARKS, SAMPLES
from twtlc.cli import main

ODD_NAMES = f"""
edge "a b" <-> "a_b" cost 2   edge "a_b" <-> "$x: [end]" cost 0.125
edge "$x: [end]" <-> "{"é" * 300}1"   edge "$x: [end]" <-> "{"é" * 300}2" cost 4   edge "a b" -> st
label "1e5 <= x" at "{"é" * 300}2"   label end at "{"é" * 300}1", st   robots 2 at "a b"
mission ["1e5 <= x" & !end]^[0,4] * [end]^[0,2]
"""


def highs(model, solution, style=0, **options):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), style)
    return solver.getObjectiveValue()


def cbc(model, solution, printing="normal"):
    if not shutil.which("cbc"):
        pytest.skip("CBC is not installed")
    command = ["cbc", model, "solve", "printingOptions", printing, "solution", solution]
    output = subprocess.check_output(command, text=True)
    return float(found[1]) if (found := re.search(r"Objective value: +(\S+)", output)) else None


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


@pytest.fixture(scope="module", params=[".mps", ".lp"])
def odd(request, tmp_path_factory):
    """A model with awkward names, whose optimum is 7.125."""
    model = tmp_path_factory.mktemp("odd") / f"model{request.param}"
    run("compile", "-", "-o", model, stdin=ODD_NAMES)
    return model


STYLES = [
    *((highs, style) for style in (-1, 0, 1, 2, 3, 4)),
    (cbc, "all"),
    (cbc, "rows"),
    (cbc, "csv"),
]


@pytest.mark.parametrize(("solver", "style"), STYLES)
def test_every_style_is_read_and_none_is_misread_when_cut_short(odd, solver, style):
    solver(odd, solution := odd.with_name("x.sol"), style)
    plan = run_json("decode", odd, solution)
    assert (plan["cost"], plan["status"]) == (
        7.125,
        "feasible" if style in (-1, "csv") else "optimal",
    )
    whole = solution.read_text()
    for length in (20, 90, len(whole) // 5):
        solution.write_text(whole[:length])
        assert CliRunner().invoke(main, ["decode", str(odd), str(solution)]).exit_code in (2, 3)


@pytest.mark.parametrize("style", [0, 1, 2, 3, 4])
def test_every_style_tells_no_plan_from_no_time(tmp_path, odd, style):
    model, solution = tmp_path / "m.mps", tmp_path / "m.sol"
    highs(odd, solution, style, time_limit=0.0, presolve="off")
    assert run_json("decode", odd, solution, code=3)["status"] == "unknown"
    run(
        "compile",
        "-",
        "-o",
        model,
        stdin=ODD_NAMES.replace("robots 2", "robots 1").replace("[0,2]", "[0,0]"),
    )
    highs(model, solution, style)
    assert run_json("decode", model, solution, code=1)["status"] == "infeasible"


def test_a_file_with_no_names_is_tied_to_its_model_by_its_objective(solved):
    model, solution = solved
    highs(model, solution, 2)
    run("compile", SAMPLES / "inspection.twtl", "--lambda", 1.5, "-o", model)
    assert "belongs to another model" in run("decode", model, solution, code=2).stderr


def test_optimal_within_a_gap_is_not_a_proof(solved):
    model, solution = solved
    rows = solution.read_text().splitlines()[2:]
    head = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 10\n"
    solution.write_text(f"{head}Objective_bound 9.5\n# Columns {len(rows)}\n" + "\n".join(rows))
    plan = run_json("decode", model, solution)
    assert (plan["status"], plan["cost"], plan["bound"]) == ("feasible", 10, 9.5)


def test_the_best_of_fiberscips_whole_solutions_counts(solved):
    model, solution = solved
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.setMaximize()
    solver.optimize()
    solver.writeBestSol(str(solution))
    worse = solution.read_text()
    scip(model, solution)
    best = solution.read_text()
    for text in (f"\n{worse}\n{best}[ Final Solution ]\n{best}", f"\n{worse}\n{best}"):
        solution.write_text(text)
        plan = run_json("decode", model, solution)
        assert (plan["status"], plan["cost"]) == ("feasible", 10)
    dearer = float(worse.split()[2])
    for length in (3, 12, 20, len(best) // 4, len(best) // 2):
        solution.write_text(f"\n{worse}\n{best[:length]}")
        assert 10 <= run_json("decode", model, solution)["cost"] <= dearer, length
        solution.write_text(f"\n{best}[ Final Solution ]\n{best[:length]}")
        assert run_json("decode", model, solution)["cost"] == 10, length
    # A later run adds to the file, though it finds less or is for another model.
    other = re.sub(r"model\(.*\)", "model(0123456789ab)", best)
    for later in (f"\n{worse}", "[ Final Solution ]\nNo Solution\n", "[ Final Sol", f"\n{other}"):
        solution.write_text(f"\n{best}{later}")
        assert run_json("decode", model, solution)["cost"] == 10
    solution.write_text("[ Final Solution ]\nNo Solution\n")
    result = run("decode", model, solution, code=3)
    assert "both if there is none and if it was stopped" in result.stderr
    assert result.stdout.startswith("unknown")


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        ("Maximize\n obj: 0.01 x", 0.05),
        ("Maximize\n obj: 5000 x - 7", 24993),
        ("Minimize\n obj: x + 100", 102),
        ("Minimize\n obj: 0.01 x + 100", 100.02),
        ("Minimize\n obj: - 3 x", -15),
    ],
)
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_from_elsewhere_keeps_its_sense_and_constant(tmp_path, objective, optimum, suffix):
    (lp := tmp_path / "m.lp").write_text(
        f"{objective}\nSubject To\n c: x <= 5\n d: x >= 2\nGeneral\n x\nEnd\n"
    )
    if suffix == ".mps":
        writer = highspy.Highs()
        writer.setOptionValue("output_flag", False)
        writer.readModel(str(lp))
        writer.writeModel(str(lp.with_suffix(suffix)))
    found = run_json("solve", lp.with_suffix(suffix))
    assert found == {"status": "optimal", "cost": optimum, "bound": optimum}
