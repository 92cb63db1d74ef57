"""The brute force itself."""

import random

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.exhaustive import frontier, optimum
from tests.support.meaning import DONE, after, duty, finish, horizon, variants
from tests.support.missions import SCALE, missions
from twtlc.ir.formula import labels_in
from twtlc.ir.routes import Closing, Move, Past, Robot

LINE = "edge a <-> b  edge b <-> c  label A at a  label B at b  label C at c\n"
SWAP = "robots 1 at a, 1 at c  mission [r1 at C & r2 at A]^[0,6]\n"


def test_reading_letter_by_letter_follows_the_definition():
    chooser, verdicts = random.Random(0), set()
    for _, mission in zip(range(60 * SCALE), missions(), strict=False):
        formula, _ = chooser.choice(variants(mission))
        for _ in range(20):
            word = [
                frozenset(x for x in labels_in(formula) if chooser.random() < 0.6)
                for _ in range(horizon(formula) + 1)
            ]
            todo, step = duty(formula), -1
            while todo != DONE and (step := step + 1) < len(word):
                todo = after(todo, word[step])
            assert finish(formula, word) == (step if todo == DONE else None), mission.source
            verdicts.add(todo == DONE)
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("robots 1 at a  mission [C]^[0,4] & H^4 !B", None),
        ("kind slow time 2 cost 3  robots 1 slow at a  mission [C]^[0,4]", 6),
        ("kind slow time 2  robots 1 slow at a  mission [C]^[0,3]", None),
        ("robots 1 at a, 1 at b  closed c for r2  mission [C]^[0,3]", 2),
        ("robots 2 at a  edge a -> c cost 0 for r1  mission [all at C]^[0,3]", 2),
        ("robots 1 at a, 1 at c  mission A * [C]^[0,3] by one", 2),
        ("robots 1 at a  clock cost 2  mission [C]^[3,5]", 8),
        ("robots 1 at a  mission always^[0,2] ([A]^[0,2] & [B]^[0,2])", 2),
        (SWAP, 4),
        (SWAP + "capacity 1", None),
        (SWAP + "capacity 1  edge b <-> bay", 6),
        ("robots 1 at a, 1 at b  capacity 1  mission [r1 at B]^[0,1]", 2),
    ],
)
def test_costs_worked_out_by_hand(text, cost):
    assert optimum(twtlc.parse(LINE + text)) == cost


def test_a_past_is_paid_for_and_binds_the_future():
    text = "edge a -> c cost 5 time 3  robots 2 at a  task t = [all at C]^[0,3]  mission t"
    mission = twtlc.parse(f"{LINE} {text}  relax t late 1 cost 7")
    gone, idle = Robot("r1", "a", (Move("a", "c", 0, 9, 5),)), Robot("r2", "a", ())
    pasts = [
        (Past(1, (gone, idle)), [(0, 7)]),
        (Past(2, (gone, idle)), [(7, 7)]),
        (Past(2, (gone, replace(idle, lost=2))), [(0, 5)]),
        (Past(1, (gone, idle), (Closing(1, "b"),)), [(7, 10)]),
        (Past(1, (gone, idle), (Closing(1, "c"),)), []),
    ]
    for past, points in pasts:
        assert frontier(replace(mission, past=past)) == points
