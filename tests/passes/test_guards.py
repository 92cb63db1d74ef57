from itertools import combinations

import pytest

import twtlc
from tests.support.missions import SCALE, Writer
from twtlc.ir.formula import Or, holds, literals_in

WORLD = "edge s <-> a  edge s <-> b  place far  label A at a  label B at b  label Twin at a "
WORLD += "label Far at far  label Nowhere "


def guards(text):
    (automaton,) = twtlc.guards(twtlc.parse(text)).automata
    return [t.guard.text for t in automaton.transitions], [r.reason for r in automaton.removed]


@pytest.mark.parametrize(
    ("condition", "robots", "simplified"),
    [
        ("A & B", 2, "A & B"),
        ("A | Nowhere | Far", 1, "A"),
        ("A & !Nowhere", 1, "A"),
        ("A & !B", 1, "A"),
        ("A & !B", 2, "A & !B"),
        ("A & B | A & !B", 2, "A"),
    ],
)
def test_the_world_simplifies_guards(condition, robots, simplified):
    kept, _ = guards(f"{WORLD} robots {robots} at s  mission true * ({condition})")
    assert kept == ["true", simplified]


def test_labels_that_come_together_are_read_once():
    assert guards(f"{WORLD} robots 2 at s  mission true * (A & Twin)")[0][1] in ("A", "Twin")


@pytest.mark.parametrize(
    ("condition", "reason"), [("Far", "no robot can reach Far"), ("A & B", "together")]
)
def test_an_impossible_edge_is_removed_with_its_reason(condition, reason):
    kept, reasons = guards(f"{WORLD} robots 1 at s  mission true * ({condition})")
    assert kept == []
    assert reason in reasons[0]


def test_a_rule_keeps_an_edge_alive():
    assert guards(f"{WORLD} robots 1 at s mission true * Far relax Far -> A cost 1")[0][1] == "Far"


def test_negative_literals_go_only_where_finishing_early_cannot_hurt():
    assert "!A" not in guards("[H^1 A]^[0,4]")[0]
    assert "!A" in guards("[H^1 A]^[0,4] * B")[0]
    assert "!A" in guards("mission [H^1 A]^[0,4]  relax H^1 A -> H^1 B cost 1")[0]


def test_guards_become_irredundant_sums_of_prime_implicants():
    letters = [set(each) for size in range(5) for each in combinations("ABCD", size)]

    def taken(term):
        return {i for i, x in enumerate(letters) if all((t.label in x) == t.positive for t in term)}

    for seed in range(60 * SCALE):
        writer = Writer(seed)
        text = " | ".join(" & ".join(writer.literal("ABCD", 0.5) for _ in "123") for _ in "1234")
        mission = twtlc.parse(text)
        wanted = {i for i, letter in enumerate(letters) if holds(mission.formula, letter)}
        conditions = [t.guard.condition for t in twtlc.guards(mission).automata[0].transitions]
        terms = [
            literals_in(p) for c in conditions for p in (c.parts if isinstance(c, Or) else [c])
        ]
        assert set().union(*map(taken, terms)) == wanted
        for term in terms:
            assert taken(term) - set().union(*(taken(other) for other in terms if other != term))
            assert all(taken(set(term) - {literal}) - wanted for literal in term)
