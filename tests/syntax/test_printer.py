import pytest
from msgspec.structs import replace

from tests.support.paths import BENCHMARKS
from tests.syntax.helpers import meaning
from twtlc.syntax import load, parse, unparse


@pytest.mark.parametrize("path", sorted(BENCHMARKS.glob("*.twtl")), ids=lambda path: path.stem)
def test_benchmarks_round_trip(path):
    mission = load(path)
    assert meaning(parse(unparse(mission))) == meaning(mission)


def test_grids_stay_compact():
    text = """grid 100 x 100
closed (2,2)..(40,9), (7,70)
closed (0,0) -> (1,0)
edge (0,0) <-> lift cost 2
label A at (50,50)..(60,60), lift
robots 2 at (0,0)
mission A
"""
    assert unparse(parse(text)) == text


def test_a_rule_whose_words_are_out_of_date_is_written_from_its_data():
    mission = parse("mission H^2 A relax H^2 A -> H^1 B * C cost 1")
    stale = replace(mission, rules=(replace(mission.rules[0], text="A -> Z"),))
    assert meaning(parse(unparse(stale))) == meaning(mission)
