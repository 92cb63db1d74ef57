"""What a search says of itself: `--stats`, `trace.json`, `--verbose` and `--verify`."""

import json
import logging
import time
from itertools import islice
from math import inf

import pytest

import twtlc
from tests.support.cli import run, run_json
from tests.support.missions import SCALE, missions
from twtlc.errors import FaultWarning, OutOfTimeError
from twtlc.ir.routes import Move, Robot
from twtlc.limits import seconds_left
from twtlc.portfolio.loop import SecondOpinion
from twtlc.portfolio.methods import METHODS

MISSION = """edge s -> near  edge s -> far cost 5  label A at near, far  robots 1 at s
mission [A]^[0,2]"""
HOPELESS = "edge a -> b time 3  label B at b  robots 1 at a  mission [B]^[0,1]"
DEAR = [Robot("r1", "s", (Move("s", "far", 0, 1),))]
RELEASED = {"variables", "constraints", "seconds", "route"}


@pytest.fixture
def method(monkeypatch):
    """Have a method do one thing, and nothing else."""

    def install(name, work):
        def turns(incumbent):
            yield 0
            work(incumbent)

        monkeypatch.setattr(f"twtlc.engines.{name}.objection", lambda _: None)
        monkeypatch.setattr(f"twtlc.engines.{name}.run", turns)

    with SecondOpinion(effort=0, seconds=0).applied():
        yield install


def false_bound(incumbent):
    incumbent.offer(DEAR)
    incumbent.prove(5)


def test_only_stats_adds_the_methods_to_a_plan():
    assert set(run_json("solve", "-", stdin=MISSION)["stats"]) == RELEASED
    assert set(run_json("tradeoff", "-", stdin=MISSION)["points"][0]["stats"]) == RELEASED
    stats = run_json("solve", "-", "--stats", stdin=MISSION)["stats"]
    runs = {each["method"]: each for each in stats["methods"]}
    assert list(runs) == [each.name for each in METHODS]
    assert runs[stats["found_by"]]["cost"] == 1 and runs[stats["found_by"]]["seconds"] > 0
    assert runs["resume"]["outcome"] == "stood aside" and runs["resume"]["reason"]


def test_stats_has_a_row_for_each_method():
    text = run("solve", "-", "--stats", "--method", "resume", "--method", "exact", stdin=MISSION)
    rows = {line.split()[0]: " ".join(line.split()) for line in text.stdout.split("\n") if line}
    assert rows["exact"].endswith("the plan, at cost 1; bound 1")
    assert "stood aside" in rows["resume"] and "replanning" in rows["resume"]
    assert rows["flow"] == "flow not chosen"


@pytest.mark.parametrize(
    ("flags", "unused", "files"),
    [
        (
            ["--method", "pinned"],
            ["dfa", "product", "guards", "emit"],
            "dfa.json, product.json",
        ),
        (["--encoding", "timed"], ["tasks"], "tasks.json;"),
    ],
)
@pytest.mark.parametrize("first", ["parse", "tasks"])
def test_keep_marks_what_the_search_did_not_use(tmp_path, first, flags, unused, files):
    given = run(first, "-", stdin=MISSION).stdout
    result = run("solve", "-", "--keep", tmp_path, *flags, stdin=given)
    trace = json.loads((tmp_path / "trace.json").read_text())
    assert (trace["status"], trace["cost"], trace["unused"]) == ("optimal", 1, unused)
    assert trace["model"] == twtlc.read(tmp_path / "model.json").encoding
    assert f"the search did not use {files}" in result.stderr
    assert twtlc.read(tmp_path / "tasks.json").exact
    assert "Task network" in (tmp_path / "tasks.dot").read_text()


def test_edited_automata_are_kept_without_a_network(tmp_path):
    data = run_json("dfa", "-", stdin=MISSION)
    data["automata"][0]["transitions"][0]["guard"] = "true"
    run("solve", "-", "--keep", tmp_path, stdin=json.dumps(data))
    assert (tmp_path / "guards.json").exists() and not (tmp_path / "tasks.json").exists()


def test_the_library_logs_and_verbose_shows_it(caplog):
    with caplog.at_level(logging.INFO, "twtlc"):
        twtlc.solve(MISSION, encoding="timed")
    logged = [each for each in caplog.messages if not each.startswith("pass ")]
    assert "exact found a plan that costs 1" in logged
    assert "exact proved that no plan costs less than 1" in logged
    assert "pass guards took" in caplog.text
    result = run("solve", "-", "-v", "--json", stdin=MISSION)
    assert "pass parse took" in result.stderr and "found a plan that costs 1" in result.stderr
    assert json.loads(result.stdout)["cost"] == 1
    assert not run("solve", "-", stdin=MISSION).stderr


def test_a_method_that_crashes_is_a_warning_on_the_terminal(method):
    method("resume", lambda _: 1 / 0)
    result = run("solve", "-", "--stats", stdin=MISSION)
    assert "warning: a fault in twtlc: the method `resume` crashed" in result.stderr
    assert "dropped" in result.stdout and result.stdout.startswith("optimal: cost 1")


def test_a_true_answer_is_confirmed(tmp_path):
    assert "\nconfirmed: " in run("solve", "-", "--verify", stdin=MISSION).stdout
    assert "\nconfirmed: " in run("solve", "-", "--verify", stdin=HOPELESS, code=1).stdout
    assert "verified" not in run_json("solve", "-", "-o", tmp_path / "p.json", stdin=MISSION)
    news = "--at", 0, "--closed", "near", "--verify"
    plan = run_json("replan", "-", tmp_path / "p.json", *news, stdin=MISSION)
    assert (plan["cost"], plan["verified"]) == (5, "confirmed")
    assert twtlc.solve(MISSION, verify=True).verified == "confirmed"


@pytest.mark.parametrize("lie", [false_bound, lambda incumbent: incumbent.prove(inf)])
def test_a_false_answer_is_refuted_and_replaced(method, lie, tmp_path):
    method("pinned", lie)
    assert twtlc.solve(MISSION, method="pinned").cost in (5, None)
    flags = "--method", "pinned", "--verify", "--keep", tmp_path
    result = run("solve", "-", *flags, stdin=MISSION)
    assert result.stdout.startswith("optimal: cost 1, finishing at step 1\nrefuted: ")
    assert "the method `pinned` proved that there is no plan" in result.stderr
    assert run_json("decode", tmp_path / "model.mps", tmp_path / "model.sol")["cost"] == 1
    runs = json.loads((tmp_path / "trace.json").read_text())["methods"]
    outcomes = {each["method"]: (each["outcome"], each.get("cost")) for each in runs}
    assert outcomes["pinned"][0] == "dropped" and outcomes["exact"] == ("ran", 1)
    old = twtlc.Plan("feasible", finish=1, robots=tuple(DEAR))
    with pytest.warns(FaultWarning, match="`pinned`"):
        plan = twtlc.replan(MISSION, old, 0, method="pinned", verify=True)
    assert (plan.cost, plan.verified, plan.replanned.rerouted) == (1, "refuted", ("r1",))


def test_verifying_has_the_time_limit_again_and_may_not_settle(method, monkeypatch):
    clock, left = time.monotonic, []

    def slow(incumbent):
        false_bound(incumbent)
        monkeypatch.setattr(time, "monotonic", lambda: clock() + 5000)

    def too_slow(_):
        left.append(seconds_left())
        monkeypatch.setattr(time, "monotonic", clock)
        raise OutOfTimeError

    method("pinned", slow)
    method("exact", too_slow)
    flags = "--method", "pinned", "--verify", "--time-limit", 6000
    assert "\nnot settled in the time: " in run("solve", "-", *flags, stdin=MISSION).stdout
    plan = twtlc.solve(MISSION, method="pinned", verify=True, time_limit=6000)
    assert (plan.cost, plan.verified) == (5, "not settled in the time")
    assert [5000 < seconds <= 6000 for seconds in left] == [True, True]


@pytest.mark.parametrize(("mission", "code"), [(MISSION, 0), (HOPELESS, 1)])
def test_a_limit_on_the_way_to_verifying_loses_no_answer(mission, code):
    result = run("solve", "-", "--verify", "--max-states", 1, stdin=mission, code=code)
    assert "\nnot settled in the time" in result.stdout
    assert "could not be verified" in result.stderr and "not proven" not in result.stderr


def test_ctrl_c_while_verifying_loses_no_answer(method):
    def press(_):
        raise KeyboardInterrupt

    method("exact", press)
    plan = run_json("solve", "-", "--method", "pinned", "--verify", stdin=MISSION, code=130)
    assert (plan["status"], plan["verified"]) == ("optimal", "not settled in the time")


@pytest.mark.parametrize("past", [False, True])
def test_random_answers_are_confirmed(past):
    for mission in islice(missions(past=past), 15 * SCALE):
        plan, again = twtlc.solve(mission), twtlc.solve(mission, verify=True)
        assert (again.cost, again.verified) == (plan.cost, "confirmed"), mission.source
