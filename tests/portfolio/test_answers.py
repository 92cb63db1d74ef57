"""Missions that once had a wrong answer or lost their plan, each with other forms of its fault."""

import time
from itertools import count
from pathlib import Path

import pytest

import twtlc
from tests.support.cli import run, run_json
from tests.support.exhaustive import optimum
from tests.support.soundness import assert_sound, assert_valid
from twtlc.engines.incumbent import Incumbent
from twtlc.errors import FaultWarning
from twtlc.portfolio.methods import METHODS
from twtlc.replanning.bound import inherited_bound

ANSWERS = Path(__file__).parent / "answers"
DIRECT = ANSWERS / "direct-seal.twtl"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def world_of(name):
    return (ANSWERS / f"{name}.twtl").read_text().split("mission")[0]


def assert_every_method_is_right(mission):
    assert assert_sound(mission)
    for method in METHODS:
        assert_sound(mission, method.name)


@pytest.mark.parametrize("name", ["lost-all-pinned", "lost-all-routing"])
def test_a_robot_counts_for_all_at_the_step_at_which_it_is_lost(name):
    run("solve", mission := ANSWERS / f"{name}.twtl", "-o", "plan.json")
    plan = run_json("replan", mission, "plan.json", "--at", 0, "--lost", "r2")
    assert (plan["status"], plan["cost"]) == ("optimal", 1)


@pytest.mark.parametrize("at", [0, 1])
@pytest.mark.parametrize(
    "formula",
    [
        "[B]^[2,2] & H^1 !(all at A)",
        "[B]^[2,3] & ![all at A]^[0,1]",
        "[B]^[2,2] while !(all at A)",
        "[all at A]^[0,3] * [B]^[0,0]",
        "[H^1 (all at A)]^[0,4] * [B]^[0,1]",
        "[B]^[2,4] & ![H^1 (all at A)]^[0,4]",
        "[B]^[2,3] & always^[0,2] (!(all at A) | [B]^[0,1])",
        "[B]^[2,3] & H^1 !(all at each A)",
        "[C]^[2,3] & H^1 !(all at A)  label C at c  relax C -> (all at A) cost 0.25",
    ],
)
def test_other_forms_of_all_with_a_loss(formula, at):
    mission = twtlc.parse(f"{world_of('lost-all-pinned')} mission {formula}")
    idle = {"robots": [{"name": f"r{n}", "start": x, "moves": []} for n, x in enumerate("ac", 1)]}
    assert_every_method_is_right(twtlc.with_past(mission, idle, at, lost="r2"))


def test_a_patrol_with_two_excuses():
    plan = run_json("solve", ANSWERS / "either-or-patrol.twtl")
    assert (plan["status"], plan["cost"]) == ("optimal", 2)


@pytest.mark.parametrize(
    "formula",
    [
        "always^[0,5] (A | B | [C]^[0,2]) & [C]^[0,4]",
        "always^[0,5] ([C]^[0,2] | !B | A) & [H^1 B]^[0,6]",
        "always^[1,7] (A | [B]^[0,1] | [C]^[0,2]) & [C]^[0,4]",
        "always^[0,6] (H^1 A | [C]^[1,3]) * [A]^[0,2]",
        "always^[0,9] (true | [C]^[0,2]) & [C]^[0,4]",
        "always^[0,4] (A | B | false | [H^3 C]^[0,2]) & [C]^[0,6]",
    ],
)
def test_other_forms_of_a_patrol_with_alternatives(formula):
    assert_every_method_is_right(twtlc.parse(f"{world_of('either-or-patrol')} mission {formula}"))


def test_a_loop_holds_one_robot():
    mission = ANSWERS / "self-loop-lane.twtl"
    run("check", mission, ANSWERS / "self-loop-lane.plan.json", code=1)
    assert optimum(twtlc.load(mission)) is None
    assert_every_method_is_right(twtlc.load(mission))


@pytest.mark.parametrize(
    "rule",
    [
        "relax A -> true cost 1",
        "relax t -> true cost 1",
        "edits e { start s accept s s -> s  s -> s credit A cost 1 }",
    ],
)
def test_a_bound_found_without_the_rules_is_not_inherited(rule):
    text = f"{world_of('direct-seal')} task t = [A]^[0,3]  mission t"
    Path("m.twtl").write_text(f"{text}  {rule}")
    assert run_json("solve", "m.twtl", "--encoding", "direct", "-o", "plan.json")["cost"] == 10
    plan = run_json("replan", "m.twtl", "plan.json", "--at", 0)
    assert (plan["status"], plan["cost"]) == ("optimal", 1)
    assert twtlc.replan(text, "plan.json", 0, method="resume").status == "optimal"


def test_nor_is_one_that_the_released_version_sealed():
    plan = run_json("replan", DIRECT, ANSWERS / "direct-seal.released.json", "--at", 0)
    assert (plan["status"], plan["cost"]) == ("optimal", 1)


def test_nor_one_from_a_model_without_the_rules():
    run("compile", DIRECT, "--encoding", "direct", "-o", "model.mps")
    assert run_json("solve", "model.mps", "-o", "plan.json")["cost"] == 10
    assert run_json("replan", DIRECT, "plan.json", "--at", 0)["cost"] == 1


def test_nor_one_that_was_found_under_a_budget():
    mission = twtlc.load(DIRECT)
    plans = twtlc.tradeoff(mission).points
    assert [twtlc.replan(mission, plan, 0).cost for plan in plans] == [1, 1]


def test_nor_one_from_edited_automata():
    mission = twtlc.parse(f"{world_of('direct-seal')} label S at a  mission [A | S]^[1,3]")
    twtlc.write(twtlc.dfa(mission), path := Path("dfa.json"))
    path.write_text(path.read_text().replace('"A | S"', '"A"').replace("!A & !S", "!A"))
    assert run_json("solve", path, "-o", "plan.json")["cost"] == 10
    assert twtlc.replan(mission, "plan.json", 0).cost == 0


@pytest.mark.parametrize(
    "edit",
    [
        "relax A -> true cost 0.5",
        "lambda 0.5",
        "label A at a",
        "edge a -> b cost 0.5",
        "robots 1 at b",
    ],
)
def test_nor_one_from_before_an_edit(edit):
    mission, edited = twtlc.load(DIRECT), twtlc.parse(f"{DIRECT.read_text()} {edit}")
    old = twtlc.solve(mission)
    assert inherited_bound(twtlc.with_past(mission, old, 0), old) == 1
    assert inherited_bound(twtlc.with_past(edited, old, 0), old) == 0
    assert twtlc.replan(edited, old, 0).cost == optimum(edited) < 1


@pytest.fixture
def out_of_time(monkeypatch):
    """From the first checked plan on, a minute passes whenever the clock is read."""
    clock, keep, minutes = time.monotonic, Incumbent.keep, count()

    def kept(incumbent, candidate):
        monkeypatch.setattr(time, "monotonic", lambda: clock() + 60 * next(minutes))
        return keep(incumbent, candidate)

    return lambda: monkeypatch.setattr(Incumbent, "keep", kept)


@pytest.mark.parametrize(
    "flags", [[], ["--closed", "(5,5)"], ["--verify"], ["--keep", "kept"], ["--gap", 0.5]], ids=str
)
def test_a_replanning_that_runs_out_of_time_keeps_its_plan(out_of_time, flags):
    run("solve", mission := ANSWERS / "replan-time-limit.twtl", "--gap", 1, "-o", "old.json")
    out_of_time()
    run("replan", mission, "old.json", "--at", 1, "--time-limit", 30, "-o", "new.json", *flags)
    assert run("check", mission, "new.json").stdout.startswith("valid")


@pytest.mark.parametrize("part", ["keeping_routes", "warn_of_new_tasks"])
def test_no_fault_after_the_search_loses_the_plan(monkeypatch, part):
    old = twtlc.solve(mission := twtlc.load(DIRECT))
    monkeypatch.setattr(f"twtlc.replanning.replanner.{part}", lambda *_: 1 / 0)
    with pytest.warns(FaultWarning, match="ZeroDivisionError"):
        assert_valid(twtlc.with_past(mission, old, 0), twtlc.replan(mission, old, 0))
