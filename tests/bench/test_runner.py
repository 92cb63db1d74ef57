import json

import pytest
from click.testing import CliRunner

import twtlc
from tests.bench import families, measure
from tests.bench.__main__ import main
from tests.support.paths import BENCHMARKS


@pytest.mark.parametrize("study", families.SCALING)
def test_the_smallest_mission_of_each_study_has_a_plan(study):
    family, sizes = families.SCALING[study]
    assert twtlc.solve(twtlc.parse(family(sizes[0]))).status == "optimal"


def test_the_runner_reports_routes_side_by_side_and_plots(tmp_path, monkeypatch):
    monkeypatch.setitem(families.SCALING, "robots", (families.by_robots, [2]))
    arguments = ["robots", "--route", "default", "--route", "milpe", "--out", str(tmp_path)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    default, milpe = json.loads((tmp_path / "runs.json").read_text())
    assert default["cost"] == milpe["cost"] > 0
    assert default["variables"] < milpe["variables"]
    assert milpe["passes"]["dfa"] > 0
    assert milpe["megabytes"] > 10
    assert "<svg" in (tmp_path / "scaling.svg").read_text()


def test_a_run_past_the_memory_cap_is_reported():
    assert measure.solve(BENCHMARKS / "table1-1.twtl", "default", 5, 0.02).status == "past a cap"
