"""Other people's formulas, maps and missions."""

import csv

import pytest

from tests.support.paths import REAL, needs_real
from tests.syntax.helpers import errors, meaning
from twtlc.syntax import load, parse, unparse

pytestmark = needs_real


def table(name):
    with (REAL / name).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def test_formulas():
    causes = ("TWTL needs a deadline", "compare numbers", "two bounds", "`^` stands only")
    for row in table("formulas.tsv"):
        if row["expect"] == "read":
            mission = parse(row["formula"])
            assert meaning(parse(unparse(mission))) == meaning(mission)
        else:
            assert any(cause in errors(row["formula"])[0].message for cause in causes)


def test_maps():
    for row in table("maps.tsv"):
        world = parse(f'map "{row["file"]}" mission true', folder=REAL / "maps").world
        for key in ("places", "edges", "labels"):
            assert row[key] in ("", str(len(getattr(world, key)))), row["file"]


@pytest.mark.parametrize("path", sorted(REAL.glob("missions/*.twtl")), ids=lambda path: path.stem)
def test_missions(path):
    mission = load(path)
    assert mission.team
    assert meaning(parse(unparse(mission))) == meaning(mission)
