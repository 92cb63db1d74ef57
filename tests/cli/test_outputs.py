"""A checked plan is never lost, and no output says more than is true."""

import json
import os
import re
import resource
import tempfile
import time
from pathlib import Path

import pytest

import twtlc
from tests.support.cli import ENVIRONMENT, run, run_json, spawn
from tests.support.paths import SAMPLES
from twtlc.engines.incumbent import Incumbent
from twtlc.errors import LimitError, MissionWarning

INSPECTION = SAMPLES / "inspection.twtl"
FULL = "/dev/full"
KEPT = {"plan.json", "mission.json", "model.mps", "model.json", "model.sol"}
needs_full_device = pytest.mark.skipif(not os.path.exists(FULL), reason=f"there is no {FULL}")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture
def after_first_plan(monkeypatch):
    """Have something happen in the search, as soon as it has a plan."""

    def install(event):
        settled = Incumbent.settled.fget

        def watched(incumbent):
            if incumbent.best:
                event()
            return settled(incumbent)

        monkeypatch.setattr(Incumbent, "settled", property(watched))

    return install


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def rescued(stderr):
    return json.loads(Path(re.search(r"the result is in (.*)", stderr)[1]).read_text())


def child(*arguments, **options):
    process = spawn(*arguments, env=ENVIRONMENT | {"TMPDIR": os.getcwd()}, **options)
    return *process.communicate(), process.returncode


@pytest.mark.parametrize("flags", [[], ["--encoding", "timed"]])
def test_a_plan_is_kept_after_the_time_limit(after_first_plan, monkeypatch, flags):
    clock, hours = time.monotonic, set()
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 3600 * len(hours))
    after_first_plan(lambda: hours.add(1))
    plan = run_json("solve", INSPECTION, "--time-limit", 600, "--keep", "k", *flags)
    assert {*os.listdir("k")} >= KEPT
    assert twtlc.read("k/plan.json").cost == plan["cost"]
    assert run_json("decode", "k/model.mps", "k/model.sol")["cost"] == plan["cost"]


def test_a_plan_is_kept_past_the_limits_on_size():
    text = "grid 900 x 1  label A at (899,0)  robots 1 at (0,0)  mission [A]^[0,999]"
    run("solve", "-", "--keep", "k", "--max-variables", 1000, "--max-states", 900, stdin=text)
    assert {*os.listdir("k")} >= KEPT


@needs_full_device
@pytest.mark.parametrize("broken", ["-o", "--solution", "k/model.mps", "k/plan.json", "k/dfa.dot"])
def test_one_output_that_fails_stops_no_other(broken):
    Path("k").mkdir()
    paths = {"-o": "p.json", "--solution": "s.sol"}
    Path(paths.get(broken, broken)).symlink_to(FULL)
    result = run("solve", INSPECTION, "--keep", "k", "-o", "p.json", "--solution", "s.sol", code=2)
    assert result.stdout.startswith("optimal: cost 10")
    assert "no space left" in result.stderr
    for name in ("p.json", "s.sol", "k/plan.json", "k/guards.dot"):
        assert Path(name).is_symlink() or Path(name).stat().st_size, name


@needs_full_device
@pytest.mark.parametrize("command", ["solve", "replan", "decode", "model", "report", "tradeoff"])
def test_a_result_that_cannot_be_saved_is_rescued(command):
    run("solve", INSPECTION, "--keep", "k")
    arguments = {
        "replan": ["replan", INSPECTION, "k/plan.json", "--at", 1],
        "decode": ["decode", "k/model.mps", "k/model.sol"],
        "model": ["solve", "k/model.mps", "--solution", FULL],
    }.get(command, [command, INSPECTION])
    Path(output := "x.html" if command == "report" else "x.json").symlink_to(FULL)
    found = rescued(run(*arguments, "-o", output, code=2).stderr)
    assert min(plan["cost"] for plan in found.get("points", [found])) == 10


def test_with_no_disk_at_all_the_plan_goes_to_standard_error_and_the_old_one_stays():
    Path("p.json").write_text("old")

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    text = "edge s -> a cost 4  label A at a  robots 1 at s  mission [A]^[0,3]"
    Path("m.twtl").write_text(text)
    _, stderr, code = child("solve", "m.twtl", "-o", "p.json", preexec_fn=fill)
    assert (code, json.loads(re.search(r"(?sm)^\{.*\}", stderr)[0])["cost"]) == (2, 4)
    assert (sorted(os.listdir()), Path("p.json").read_text()) == (["m.twtl", "p.json"], "old")


@needs_full_device
@pytest.mark.parametrize("command", [["solve", "--keep", "k"], ["tradeoff"], ["explain"]])
def test_the_files_are_written_though_standard_output_is_full(command):
    with open(FULL, "w") as full:
        _, stderr, code = child(*command, INSPECTION, "-o", "x.json", stdout=full)
    assert (code, stderr.count("error: ")) == (2, 1), stderr
    assert json.loads(Path("x.json").read_text())
    assert "--keep" not in command or {*os.listdir("k")} >= KEPT


def test_a_plan_is_rescued_if_standard_output_is_closed():
    _, stderr, code = child("solve", INSPECTION, preexec_fn=lambda: os.close(1))
    assert (code, rescued(stderr)["cost"]) == (0, 10)


def test_no_output_replaces_another():
    result = run("solve", INSPECTION, "-o", "x.json", "--solution", "./x.json", code=2)
    assert "two outputs" in result.stderr
    assert twtlc.read("x.json").cost == 10


def test_a_plan_outlives_the_disk_that_scip_needs(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryDirectory", raising(OSError(28, "No space left")))
    plan = twtlc.solve(INSPECTION, method=["improve", "exact"])
    assert twtlc.check(INSPECTION, plan).valid


def test_a_report_shows_the_plan_after_ctrl_c(after_first_plan):
    after_first_plan(raising(KeyboardInterrupt))
    run("report", INSPECTION, "-o", "x.html", code=130)
    with pytest.raises(twtlc.Interrupted) as stop:
        twtlc.report(INSPECTION)
    assert all("control cost" in page for page in (Path("x.html").read_text(), stop.value.result))


def test_a_plan_is_rescued_if_its_report_cannot_be_made(monkeypatch):
    monkeypatch.setattr("twtlc.views.page.assemble.assemble", raising(LimitError("too large")))
    assert rescued(run("report", INSPECTION, code=2).stderr)["cost"] == 10


def test_a_trade_off_keeps_the_plan_that_ctrl_c_cut_short(after_first_plan):
    after_first_plan(raising(KeyboardInterrupt))
    found = run_json("tradeoff", INSPECTION, code=130)
    assert (found["complete"], [point["status"] for point in found["points"]]) == (
        False,
        ["feasible"],
    )


@pytest.mark.parametrize("flags", [[], ["--gap", 1], ["--gap", 1, "--encoding", "timed"]])
@pytest.mark.parametrize("sample", ["inspection", "task-rules", "delivery"])
def test_a_solution_file_says_optimal_only_of_a_plan_that_is(sample, flags):
    mission = SAMPLES / f"{sample}.twtl"
    plan = run_json("solve", mission, "--keep", "k", "--solution", "s.sol", *flags)
    again = run_json("solve", "k/model.mps", "--solution", "again.sol")
    assert again["status"] == "feasible" or again["cost"] == twtlc.solve(mission).cost
    for name, its in [("s.sol", plan), ("k/model.sol", plan), ("again.sol", again)]:
        claims = Path(name).read_text() + run("decode", "k/model.mps", name).stdout
        assert its["status"] == "optimal" or "optimal" not in claims, name


def test_a_plan_that_is_not_proven_is_a_solution_of_a_model_that_can_prove_it():
    plan = run_json("solve", INSPECTION, "--method", "improve", "--keep", "k")
    assert plan["status"] == "feasible"
    assert "optimal" not in Path("k/model.sol").read_text()
    assert run_json("solve", "k/model.mps")["status"] == "optimal"


def test_a_proven_plan_is_optimal_in_its_solution_file():
    run("solve", INSPECTION, "--solution", "s.sol", "--encoding", "timed")
    assert Path("s.sol").read_text().startswith("solution status: optimal solution found")


@pytest.mark.parametrize(
    ("command", "written"),
    [
        (["solve"], "the plan as JSON"),
        (["replan", "p.json", "--at", 1], "the plan as JSON"),
        (["parse"], "the mission as JSON"),
        (["dfa"], "the dfa as JSON"),
        (["product"], "the product as JSON"),
        (["guards"], "the guards as JSON"),
        (["check", "p.json"], "the answer as plain text"),
        (["explain", "--json"], "the answer as JSON"),
        (["tradeoff"], "the answer as plain text"),
    ],
)
def test_an_unknown_suffix_gets_a_warning(command, written):
    run("solve", INSPECTION, "-o", "p.json")
    name, *rest = command
    assert (
        f".yaml here, so it wrote {written}" in run(name, INSPECTION, *rest, "-o", "x.yaml").stderr
    )
    assert Path("x.yaml").read_text().startswith("{") == written.endswith("JSON")
    assert not run(name, INSPECTION, *rest, "-o", "x.JSON").stderr


def test_write_warns_of_an_unknown_suffix():
    with pytest.warns(MissionWarning, match="wrote the mission as JSON"):
        twtlc.write(twtlc.load(INSPECTION), "m.yaml")
    assert twtlc.read("m.yaml") == twtlc.load(INSPECTION)
