import json
import os
import shutil

import pytest

import twtlc
from tests.support.cli import run, run_json, spawn
from tests.support.paths import BENCHMARKS, ROOT, SAMPLES

GOLDEN = ROOT / "tests" / "golden"
MISSION = """edge s -> a cost 5  edge s -> b  label A at a  label B at b  robots 1 at s
mission [A]^[0,1]  relax A -> B cost 9"""


def edited(command, change, code=0):
    data = run_json(command, "-", stdin=MISSION)
    change(data)
    result = run("solve", "-", "--json", stdin=json.dumps(data), code=code)
    return result.stderr if code == 2 else json.loads(result.stdout)


@pytest.mark.parametrize("sample", ["task-rules", "edit-machine", "delivery"])
def test_each_artifact_is_enough_for_the_next_pass(tmp_path, sample):
    shutil.copy(SAMPLES / f"{sample}.twtl", last := tmp_path / "mission.twtl")
    cost = twtlc.solve(twtlc.load(last)).cost
    for command in ("parse", "tasks", "dfa", "product", "guards", "emit"):
        made = tmp_path / f"{command}.{'lp' if command == 'emit' else 'json'}"
        run(command, last, "-o", made)
        last.unlink()
        last = made
        assert run_json("solve", made)["cost"] == cost


@pytest.mark.parametrize("name", ["mission", "dfa", "product", "guards"])
def test_passes_write_the_golden_files(name, monkeypatch):
    monkeypatch.chdir(GOLDEN)
    made = run("parse" if name == "mission" else name, "mission.twtl").stdout
    assert made == (GOLDEN / f"{name}.json").read_text("utf-8")


def test_files_saved_in_format_1_open():
    for name in ("mission", "dfa", "product", "guards"):
        assert not getattr(artifact := twtlc.read(GOLDEN / f"{name}.json"), "edited", False)
        assert twtlc.solve(artifact).cost == 5
    assert run_json("check", GOLDEN / "mission.twtl", GOLDEN / "plan.json")["cost"] == 5
    assert run_json("decode", GOLDEN / "model.mps", GOLDEN / "model.sol")["cost"] == 5


def test_decode_warns_where_a_first_release_solution_lingers():
    def decoded(folder):
        return run("decode", folder / "model.mps", folder / "model.sol")

    result = decoded(GOLDEN / "lingering")
    assert "r1 leaves s at step 0 and lingers on the way to a" in result.stderr
    assert "taken to wait before it sets off" in result.stderr
    assert "s@0–2 → a@3" in result.stdout
    assert "taken to wait at s" in decoded(GOLDEN).stderr
    assert not decoded(GOLDEN / "team").stderr


@pytest.mark.parametrize("encoding", ["timed", "milpe"])
def test_the_same_input_gives_the_same_bytes(tmp_path, encoding):
    for seed in "12":
        arguments = (
            BENCHMARKS / "case-short-time.twtl",
            "--encoding",
            encoding,
            "--keep",
            tmp_path / seed,
        )
        assert spawn("compile", *arguments, env=os.environ | {"PYTHONHASHSEED": seed}).wait() == 0
    first, second = ({p.name: p.read_bytes() for p in (tmp_path / s).iterdir()} for s in "12")
    assert first == second
    assert len(first) == 11


def swap_labels(data):
    for transition in data["automata"][0]["transitions"]:
        transition["guard"] = transition["guard"].replace("A", "B")


@pytest.mark.parametrize("command", ["dfa", "product", "guards"])
def test_an_edited_guard_is_honoured(command):
    assert edited(command, swap_labels)["cost"] == 1


def test_an_edited_dfa_still_has_its_rules():
    def change(data):
        data["mission"]["world"]["edges"][0]["cost"] = 50

    assert edited("dfa", change)["cost"] == 10


def test_a_guard_may_be_edited_to_a_count():
    def change(data):
        data["mission"]["team"][0]["count"] = 3
        for transition in data["automata"][0]["transitions"]:
            transition["guard"] = transition["guard"].replace("A", "(2 at B)")

    assert edited("dfa", change)["cost"] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.update(entries=[0, 0]), "`entries` does not match the team"),
        (lambda data: data.update(entries=[None]), "`entries` does not match the team"),
        (lambda data: data.update(opens={"x": 1}), "`opens` names a place"),
        (lambda data: [arc.update(route=[0, 0]) for arc in data["arcs"]], "cannot take"),
    ],
)
def test_a_wrongly_edited_decoder_is_named(change, message, tmp_path):
    run("compile", "-", "-o", tmp_path / "model.mps", stdin=MISSION)
    change(data := json.loads((tmp_path / "model.json").read_text()))
    (tmp_path / "model.json").write_text(json.dumps(data))
    assert message in run("solve", tmp_path / "model.mps", code=2).stderr


def test_edited_penalties_and_missions_are_honoured():
    plan = edited("product", lambda data: data["machines"][0]["edits"][1].update(penalty=2))
    assert (plan["cost"], plan["revision_cost"]) == (3, 2)
    assert edited("parse", lambda data: data["world"]["edges"][0].update(cost=4))["cost"] == 4


def first_transition(**fields):
    return lambda data: data["automata"][0]["transitions"][0].update(fields)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (first_transition(to=9), "state 9 is used but is not in `states`"),
        (first_transition(to=0), "form a cycle"),
        (first_transition(guard="Q"), "unknown label Q"),
        (first_transition(guard="2 at Q"), "unknown label Q"),
        (first_transition(guard="camera at A"), "unknown trait camera"),
        (first_transition(guard="A &"), "in guard `A &`"),
        (first_transition(guard=3), "a guard is text"),
        (first_transition(gaurd="A"), "unknown field `gaurd`"),
        (lambda data: data.pop("automata"), "missing required field `automata`"),
        (lambda data: data["mission"]["team"][0].update(place="x"), "`x`"),
        (lambda data: data.update(format="twtlc.dfa/2"), "from a newer twtlc"),
        (lambda data: data.pop("format"), "not a twtlc artifact"),
    ],
)
def test_a_wrong_edit_is_named(change, message):
    assert message in edited("dfa", change, code=2)


def test_truncated_malformed_and_wrong_kind_artifacts():
    text = run("guards", "-", stdin=MISSION).stdout
    assert "truncated" in run("emit", "-", stdin=text[:300], code=2).stderr
    assert "<stdin>:2:" in run("emit", "-", stdin=text.replace(":", ";", 1), code=2).stderr
    assert "comes after the dfa pass" in run("dfa", "-", stdin=text, code=2).stderr
    assert "this is a plan" in run("solve", GOLDEN / "plan.json", code=2).stderr
    assert "nested too deeply" in run("solve", "-", stdin='{"a":' * 100_000, code=2).stderr


def test_saved_files_of_a_team_open():
    folder = GOLDEN / "team"
    for name in ("mission", "dfa", "product", "guards"):
        assert not getattr(artifact := twtlc.read(folder / f"{name}.json"), "edited", False)
        assert twtlc.solve(artifact).cost == 9
    assert run_json("decode", folder / "model.mps", folder / "model.sol")["cost"] == 9
    for name, cost in (("plan", 9), ("replanned", 17)):
        assert run_json("check", folder / "mission.twtl", folder / f"{name}.json")["cost"] == cost
