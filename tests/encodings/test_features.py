"""Teams, zones, the clock and a past in the exact models, against exhaustive search."""

import highspy
import pytest

import twtlc
from tests.support import exhaustive
from tests.support.cli import run, run_json
from tests.support.missions import FEATURES, SCALE, matters, missions, telling
from tests.support.soundness import assert_sound, assert_valid
from twtlc.encodings import milpe, replay
from twtlc.formats.outputs import files_for
from twtlc.formats.solutions import write_solution

MIXES = {
    **{feature: (feature,) for feature in FEATURES},
    "capacity": ("capacity", "by", "corridor"),
    "crowds": ("capacity", "counts", "grid"),
    "zones": ("zones", "grid"),
    "mixed": None,
}


def cross_check(mission):
    for encoding in ("timed", "milpe", "direct"):
        if not {"milpe": milpe.lacks(mission), "direct": mission.rules}.get(encoding):
            assert assert_sound(mission, encoding=encoding)
    assert assert_sound(mission)


@pytest.mark.parametrize("mix", MIXES)
def test_features(mix):
    for mission in telling(MIXES[mix], 6 * SCALE):
        cross_check(mission)


@pytest.mark.parametrize("features", [None, ("capacity", "kinds")])
def test_pasts(features):
    for mission in telling(features, 9 * SCALE, past=True):
        cross_check(mission)


def highs(model, solution):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), 0)


def telling_mission(feature):
    mix = MIXES.get(feature)
    return next(m for m in missions(mix, past=feature == "past") if matters(m, feature))


@pytest.mark.parametrize("feature", [*FEATURES, "past"])
def test_a_feature_goes_through_the_files_and_another_solver(feature, tmp_path):
    mission, last = telling_mission(feature), tmp_path / "mission.json"
    twtlc.write(mission, last)
    for command in ("dfa", "product", "guards", "emit"):
        made = tmp_path / ("model.mps" if command == "emit" else f"{command}.json")
        run(command, last, "-o", made)
        last.unlink()
        last = made
    highs(last, tmp_path / "model.sol")
    run("decode", last, tmp_path / "model.sol", "-o", tmp_path / "plan.json")
    assert_valid(mission, plan := twtlc.read(tmp_path / "plan.json"))
    assert plan.cost == pytest.approx(exhaustive.optimum(mission))


@pytest.mark.parametrize("past", [False, True])
def test_a_replayed_plan_is_decoded_and_solved_at_its_cost_but_proves_nothing(past, tmp_path):
    for mission in filter(matters, telling(None, 6 * SCALE, past=past)):
        plan = twtlc.solve(mission, encoding="timed")
        model, solution = replay.encode(mission, plan.robots, plan.finish, plan.revision_cost)
        assert solution.objective == pytest.approx(plan.cost)
        for path, content in files_for(model, tmp_path / "model.mps").items():
            path.write_bytes(content)
        (tmp_path / "model.sol").write_text(write_solution(solution, model.decoder.stamp))
        decoded = run_json("decode", tmp_path / "model.mps", tmp_path / "model.sol")
        for again in (decoded, run_json("solve", tmp_path / "model.mps")):
            assert (again["status"], again["cost"]) == ("feasible", plan.cost)


def test_milpe_refuses_capacity_by_name():
    mission = twtlc.parse("edge a -> b  label B at b  robots 1 at a  capacity 1  mission [B]^[0,1]")
    with pytest.raises(twtlc.InputError, match="milpe encoding cannot express `capacity`"):
        twtlc.emit(mission, encoding="milpe")


def test_like_robots_stay_one_flow():
    def variables(robots):
        world = "grid 4 x 4  label A at (3,3)  kind drone has camera  kind rover time 2"
        team = f"robots {robots} drone at (0,0), {robots} rover at (0,1)"
        mission = twtlc.parse(f"{world} {team} mission [H^1 (2 camera at A & 3 at A)]^[0,14]")
        return len(twtlc.emit(mission, encoding="timed").program.names)

    assert variables(400) == variables(4)
