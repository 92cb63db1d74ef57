"""`twtlc tasks` and `tasks.json`."""

import json
import re
from itertools import islice

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.cli import run, run_json
from tests.support.missions import SCALE, missions
from tests.support.paths import ROOT, SAMPLES
from tests.views.drawn import hostile_mission
from twtlc.formats.artifacts import write_artifact
from twtlc.formats.networks import network_fields

GOLDEN = ROOT / "tests" / "golden"
INSPECTION = SAMPLES / "inspection.twtl"
MISSION = """edge s <-> a cost 5  edge s <-> b  label A at a  label B at b  robots 1 at s
mission [H^1 A]^[1,4] & [B]^[0,6]"""


def test_the_file_names_its_points_and_spells_its_conditions():
    data = run_json("tasks", "-", stdin="[H^1 (A & !B | C)]^[1,4] * [D]^[0,2]")
    first, second = ({k: v for k, v in each.items() if k != "span"} for each in data["visits"])
    assert sorted(first.pop("ways")) == ["A & !B", "C"]
    assert first == {"start": "t1", "end": "t1+1", "window": [1, 4]}
    assert second == {"ways": ["D"], "start": "t2", "end": "t2", "window": [3, 7]}
    assert {"source": "t1", "target": "t2", "least": 2, "most": 4} in data["lags"]
    assert [point["name"] for point in data["points"]] == ["t0", "t1", "t2"]
    assert (data["format"], data["exact"], data["finish"]) == ("twtlc.tasks/1", False, "t2")


def test_the_terminal_says_what_is_left_out_and_where():
    assert run("tasks", "-", stdin=MISSION).stderr == "note: the task network is exact: 2 visits\n"
    text = "// capacity 9\nedge s <-> a  label A at a  robots 2 at s  capacity 2\n"
    said = run("tasks", "-", stdin=text + "mission [A]^[0,3] * [!A]^[0,1]").stderr.split("\n")
    assert "not exact" in said[0]
    assert said[1].startswith("<stdin>:3:9: left out: early finish: it finishes as early as")
    assert said[3] == "    |         ^^^^^^^^^"
    assert said[4].startswith("<stdin>:2:44: left out: capacity: robots may collide")
    chain = " * ".join(f"[A{n}]^[0,3]" for n in range(14))
    assert "and 3 more parts" in run("tasks", "-", stdin=chain).stderr


def test_stats():
    stats = run_json("tasks", SAMPLES / "warehouse.twtl", "--stats")
    assert (stats["exact"], stats["visits"], stats["jobs"]) == (False, 6, 0)
    assert run("tasks", "-", "--stats", stdin=MISSION).stdout.split()[:2] == ["exact", "yes"]


@pytest.mark.parametrize("past", [False, True])
def test_a_saved_network_reads_back_as_it_was(past):
    for mission in islice(missions(rules=2, past=past), 25 * SCALE):
        network = twtlc.tasks(mission)
        data = json.loads(write_artifact(network))
        del data["digest"]  # So it is compared, and not taken for another release's.
        assert twtlc.tasks(data) == network, mission.source


def test_names_survive_the_file(tmp_path):
    twtlc.write(network := twtlc.tasks(hostile_mission()), tmp_path / "tasks.json")
    assert twtlc.read(tmp_path / "tasks.json") == network
    assert isinstance(network, twtlc.Network)


def test_every_command_that_takes_a_mission_takes_its_network(tmp_path):
    run("tasks", INSPECTION, "-o", file := tmp_path / "tasks.json")
    assert run_json("solve", file, "-o", plan := tmp_path / "plan.json")["cost"] == 10
    assert run_json("solve", file, "--lambda", 100)["revision_cost"] == 0
    assert run_json("check", file, plan)["valid"]
    assert run_json("replan", file, plan, "--at", 2)["cost"] == 10
    assert run_json("explain", file)["feasible"]
    assert len(run_json("tradeoff", file)["points"]) == 2
    for command in ("parse", "tasks", "dfa", "product", "guards", "emit", "compile"):
        assert run(command, file).stdout == run(command, INSPECTION).stdout
    assert "Optimal plan" in run("report", file).stdout
    assert twtlc.solve(twtlc.read(file)).cost == twtlc.solve(file).cost == 10


def test_keep_leaves_a_network_that_is_its_input(tmp_path):
    run("tasks", INSPECTION, "-o", file := tmp_path / "tasks.json")
    before = file.read_bytes()
    run("solve", file, "--lambda", 100, "--keep", tmp_path)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda data: data["visits"][1].update(window=[0, 9]),
            "`visits[1].window[1]` is 9, but its mission gives 6",
        ),
        (lambda data: data["lags"].pop(), "`lags[1]` is nothing, but its mission gives {"),
        (lambda data: data.update(exact=False), "`exact` is false, but its mission gives true"),
        (lambda data: data.update(zones=[1]), "`zones` is [1], but its mission gives nothing"),
        (lambda data: data["mission"]["formula"]["parts"][1].update(closes=7), "gives 7"),
    ],
)
def test_an_edited_network_is_refused(change, message):
    change(data := run_json("tasks", "-", stdin=MISSION))
    error = run("solve", "-", stdin=json.dumps(data), code=2).stderr
    assert message in error and "fix: edit the mission" in error


def test_an_edit_to_the_mission_that_leaves_the_network_alone_is_honoured():
    data = run_json("tasks", "-", stdin=MISSION)
    for edge in data["mission"]["world"]["edges"]:
        edge["cost"] = 1
    assert run_json("solve", "-", stdin=json.dumps(data, sort_keys=True))["cost"] == 3
    data["mission"]["team"][0]["place"] = "x"
    assert "`x`" in run("solve", "-", stdin=json.dumps(data), code=2).stderr


def test_the_network_of_another_release_gives_way_to_a_fresh_one(tmp_path):
    network = twtlc.tasks(MISSION)
    twtlc.write(replace(network, visits=(), exact=False), tmp_path / "tasks.json")
    assert twtlc.read(tmp_path / "tasks.json") == network


@pytest.mark.parametrize(("folder", "cost"), [(GOLDEN, 5), (GOLDEN / "team", 9)])
def test_files_saved_in_format_1_open(folder, cost):
    assert twtlc.solve(folder / "tasks.json").cost == cost


def test_a_replanning_keeps_the_network_of_its_past(tmp_path):
    (file := tmp_path / "m.twtl").write_text(MISSION)
    plan = run_json("solve", file, "-o", tmp_path / "old.json")
    at = plan["robots"][0]["moves"][0]["arrive"]
    again = run_json("replan", file, tmp_path / "old.json", "--at", at, "--keep", tmp_path / "k")
    network = twtlc.read(tmp_path / "k" / "tasks.json")
    assert (network.now, [each.text for each in network.done]) == (at, ["[B]^[0,6]"])
    assert network == twtlc.tasks(twtlc.with_past(file, tmp_path / "old.json", at))
    assert run_json("solve", tmp_path / "k" / "tasks.json")["cost"] == again["cost"]


def test_the_spellings_in_the_manual_give_one_network():
    table = (ROOT / "docs" / "tasks.md").read_text("utf-8").partition("## Spellings")[2]
    pairs = re.findall(r"(?m)^\| `(.*?)` \| `(.*?)` \|$", table.replace("\\|", "|"))
    assert pairs
    for pair in pairs:
        texts = (json.dumps(network_fields(twtlc.tasks(each))) for each in pair)
        assert len({re.sub(r'"span": \[.*?\]', "", text) for text in texts}) == 1, pair
