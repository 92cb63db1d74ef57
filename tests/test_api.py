import json
import pickle
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import numpy
import pytest

import twtlc
from tests.support.cli import ENVIRONMENT
from tests.support.paths import SAMPLES
from twtlc import InputError


def test_every_public_name_loads():
    assert all(callable(getattr(twtlc, name)) for name in twtlc.__all__)


def test_the_passes_compose(tmp_path):
    mission = twtlc.load(SAMPLES / "task-rules.twtl")
    model = twtlc.emit(twtlc.guards(twtlc.product(twtlc.dfa(mission))))
    plan = twtlc.decode(model, twtlc.solve_model(model))
    twtlc.write(plan, tmp_path / "plan.json")
    assert twtlc.read(tmp_path / "plan.json") == plan
    assert repr(plan) == "<Plan optimal: cost 12, 1 robot, finishes at step 10>"


TINY = "edge a -> b cost 2  label Goal at b  label Home at a  robots 1 at a  mission [Goal]^[0,1]"
MOVE = {"from": "a", "to": "b", "depart": 0, "arrive": 1}
PLAN = {"finish": 1, "robots": [{"name": "r1", "start": "a", "moves": [MOVE]}]}


def test_a_program_written_for_the_first_release_runs_unchanged(tmp_path):
    program = Path(__file__).with_name("first_release.py")
    subprocess.run([sys.executable, program, SAMPLES], cwd=tmp_path, check=True, env=ENVIRONMENT)


def test_a_mission_may_be_its_path_its_text_or_its_json(tmp_path):
    (path := tmp_path / "tiny.twtl").write_text(TINY)
    twtlc.write(twtlc.guards(path), saved := tmp_path / "guards.json")
    for source in (path, str(path), TINY, saved, json.loads(saved.read_text())):
        assert twtlc.solve(source, time_limit=timedelta(minutes=1), method=None).cost == 2
    assert twtlc.explain(saved).feasible
    assert [point.control_cost for point in twtlc.tradeoff(TINY).points] == [2]


def test_a_plan_may_be_its_path_or_its_json(tmp_path):
    (path := tmp_path / "plan.json").write_text(json.dumps(PLAN))
    for plan in (PLAN, PLAN | {"finish": numpy.int64(1)}, path, str(path), json.dumps(PLAN)):
        assert twtlc.check(TINY, plan).cost == 2
    assert not twtlc.check(TINY, PLAN | {"finish": 0}).valid
    assert not twtlc.check(TINY, twtlc.Plan("unknown")).valid


@pytest.mark.parametrize(
    "word",
    [
        [set(), {"Goal"}],
        ["-", "Goal"],
        (("Home",), ["Goal"]),
        [{"Goal": False}, {"Goal": True}],
        iter([[], ["Goal"]]),
    ],
)
def test_a_word_may_be_any_sequence_of_letters(word):
    assert twtlc.check(TINY, word).finish == 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: twtlc.check(TINY, [{"Home"}, {"Gaol"}]), InputError, "(?s)`Gaol` at step 1.*Goal"),
        (lambda: twtlc.check(TINY, [{1}]), TypeError, "label at step 0 must be text, not int"),
        (lambda: twtlc.check(TINY, [None]), TypeError, "step 0 of the word"),
        (lambda: twtlc.check(TINY, {"Goal"}), TypeError, "word must be .* not set"),
        (lambda: twtlc.check(TINY, None), TypeError, "not None"),
        (lambda: twtlc.check(TINY, {"robts": []}), InputError, "robts"),
        (lambda: twtlc.check(TINY, PLAN | {"finish": object()}), TypeError, "JSON can hold"),
        (lambda: twtlc.check(twtlc.Plan("unknown"), TINY), TypeError, "a mission.* not Plan"),
        (lambda: twtlc.solve("missing.twtl"), InputError, "missing.twtl.*no such file"),
        (lambda: twtlc.solve("missions/patrol"), InputError, "no such file"),
        (lambda: twtlc.solve(twtlc.emit(TINY)), TypeError, "not Model"),
        (lambda: twtlc.solve(TINY, time_limit="10"), TypeError, "time_limit must be a number"),
        (lambda: twtlc.solve(TINY, gap=float("nan")), InputError, "gap must be 0 or more"),
        (lambda: twtlc.solve(TINY, threads=0), InputError, "threads must be 1 or more"),
        (lambda: twtlc.solve(TINY, threads=1.5), TypeError, "whole number"),
        (lambda: twtlc.solve(TINY, method="fast"), InputError, "no method `fast`"),
        (lambda: twtlc.solve(TINY, method=3), TypeError, "method must be a name"),
        (lambda: twtlc.solve(TINY, encoding="best"), InputError, "no encoding `best`"),
        (lambda: twtlc.solve(TINY, progress=True), TypeError, "progress must be a function"),
        (lambda: twtlc.solve(TINY, scip=["a=1"]), TypeError, "scip must be a dictionary"),
        (lambda: twtlc.solve_model("model.mps"), TypeError, "what `emit` returned"),
        (lambda: twtlc.decode(twtlc.emit(TINY), {}), TypeError, "what `solve_model` returned"),
        (lambda: twtlc.write("plan.json", twtlc.Plan("unknown")), TypeError, "result must be"),
        (lambda: twtlc.read(3), TypeError, "path must be"),
        (lambda: twtlc.limited(state=5).__enter__(), TypeError, "no limit `state`"),
        (lambda: twtlc.limited(states="5").__enter__(), TypeError, "states must be a number"),
    ],
)
def test_a_wrong_argument_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_functions_results_and_errors_cross_between_processes():
    plan = twtlc.solve(TINY)
    assert pickle.loads(pickle.dumps((twtlc.solve, plan))) == (twtlc.solve, plan)
    assert pickle.loads(pickle.dumps(twtlc.Interrupted(plan))).result == plan
    with pytest.raises(InputError) as caught:
        twtlc.parse("[A]^[3,1]")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.diagnostics) == (str(caught.value), caught.value.diagnostics)


def test_a_deadline_that_has_passed_leaves_no_time():
    assert twtlc.solve(TINY, time_limit=-1).status == "unknown"
