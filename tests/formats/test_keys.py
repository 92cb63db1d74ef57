"""Keys of a plan or a log that twtlc does not know."""

import json

import pytest

import twtlc
from tests.syntax.helpers import said
from twtlc.errors import diverted_warnings

MISSION = "edge dock <-> bay time 3  label Bay at bay  robots 1 at dock  mission [Bay]^[0,4]"
MOVE = {"from": "dock", "to": "bay", "depart": 0, "arrive": 3}


def log(move, robot=None, **top):
    return {"robots": [{"name": "r1", "start": "dock", "moves": [move], **(robot or {})}], **top}


@pytest.mark.parametrize("form", [dict, json.dumps])
@pytest.mark.parametrize(
    ("right", "wrong"),
    [("arrive", "arrival"), ("arrive", "arrivalTime"), ("depart", "departure"), ("to", "To")],
)
def test_a_slip_for_a_needed_key_is_an_error(form, right, wrong):
    move = {wrong if key == right else key: value for key, value in MOVE.items()}
    words = f"unknown key `{wrong}`(?s:.*)did you mean `{right}`"
    with pytest.raises(twtlc.InputError, match=words):
        twtlc.replan(MISSION, form(log(move)), 4)
    with pytest.raises(twtlc.InputError, match=words):
        twtlc.check(MISSION, form(log(move, finish=3)))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (log(MOVE), ""),
        (log(MOVE | {"speed": 2}), "move 1 of robot 1 has the unknown key `speed`"),
        (log(MOVE | {"arrive": None, "arrived": False}), "`arrived`"),
        (log(MOVE, {"lost_at": 1}), "did you mean `lost`?"),
        (log(MOVE, closed=["bay"]), "the plan has the unknown key `closed`"),
    ],
)
def test_any_other_key_gets_a_warning(given, words):
    found = []
    with diverted_warnings(found.append):
        assert twtlc.replan(MISSION, given, 2).cost == 1
    assert words in said(found)
    assert len(found) == bool(words)
