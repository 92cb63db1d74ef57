import csv
import random
from itertools import product

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, Writer
from tests.support.paths import REAL, needs_real
from twtlc.ir.formula import holds

LETTERS = [set(), {"A"}, {"B"}, {"A", "B"}]


def step(automaton, state, letter):
    leaving = [t for t in automaton.transitions if t.source == state]
    targets = [t.target for t in leaving if holds(t.guard.condition, letter)]
    assert len(targets) <= 1
    return targets[0] if targets else None


def finish(automaton, word):
    state = automaton.start
    for now, letter in enumerate(word):
        if (state := step(automaton, state, letter)) == automaton.accept:
            return now
    return None


def test_the_dfa_is_minimal_and_agrees_with_the_semantics_on_every_word():
    for seed in range(120 * SCALE):
        mission = twtlc.parse(Writer(seed).formula(3))
        (automaton,) = twtlc.dfa(mission, whole=True).automata
        for word in product(LETTERS, repeat=4):
            assert finish(automaton, word) == exhaustive.finish(mission.formula, word), (
                mission.source
            )
        # In an acyclic automaton with no dead state, distinct rows mean distinct languages.
        rows = [tuple(step(automaton, state, x) for x in LETTERS) for state in automaton.states]
        assert len(set(rows)) == len(rows) or not automaton.transitions, mission.source


def test_joining_the_conjuncts_gives_the_minimal_whole():
    for seed in range(40 * SCALE):
        writer = Writer(seed)
        mission = twtlc.parse(f"{writer.formula(4)} & {writer.formula(3)}")
        (joined,) = twtlc.product(mission, whole=True).automata
        (whole,) = twtlc.dfa(mission, whole=True).automata
        assert len(joined.states) == len(whole.states)
        assert len(joined.transitions) == len(whole.transitions)


def test_size_does_not_depend_on_the_number_of_letters():
    def automaton(count):
        holds = " & ".join(f"H^2 A{n}" for n in range(count))
        return twtlc.dfa(twtlc.parse(f"[{holds}]^[0,10]")).automata[0]

    assert len(automaton(200).transitions) == len(automaton(1).transitions)


def test_a_guard_keeps_its_factors():
    text = " & ".join(f"(A{n} | B{n})" for n in range(40))
    (transition,) = twtlc.dfa(twtlc.parse(text), whole=True).automata[0].transitions
    assert transition.guard.text == text


def test_a_long_window_does_not_overflow_the_stack():
    (automaton,) = twtlc.dfa(twtlc.parse("[H^2 A]^[0,10000]")).automata
    assert (len(automaton.states), automaton.horizon()) == (29_995, 10_000)


def test_relaxable_tasks_in_a_chain_grow_linearly():
    def states(count):
        tasks = "".join(
            f"task t{n} = [H^1 A{n}]^[0,4] relax t{n} late 5 cost 1 relax t{n} -> true cost 9 "
            for n in range(count)
        )
        chain = " * ".join(f"t{n}" for n in range(count))
        return len(twtlc.dfa(twtlc.parse(f"{tasks} mission {chain}")).automata[0].states)

    assert states(10) - 1 == 10 * (states(1) - 1)


def accepted_word(automaton, labels, chooser):
    state, word, leaving = automaton.start, [], automaton.leaving()
    while state != automaton.accept:
        letter = {label for label in labels if chooser.random() < 0.6}
        if ways := [t for t in leaving[state] if holds(t.guard.condition, letter)]:
            state = ways[0].target
            word.append(letter)
    return word


@needs_real
def test_other_peoples_formulas_translate():
    with (REAL / "formulas.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["expect"] == "read"]
    chooser, verdicts = random.Random(0), set()
    for row in rows:
        mission = twtlc.parse(row["formula"])
        dfa = twtlc.dfa(mission, whole=True)
        word = accepted_word(dfa.automata[0], mission.labels, chooser)
        assert twtlc.check(mission, word).finish == len(word) - 1, row
        for _ in range(3):
            word[chooser.randrange(len(word))] ^= set(mission.labels)
            verdicts.add((verdict := twtlc.check(mission, word)).verdict)
            assert finish(dfa.automata[0], word) == verdict.finish, row
    assert verdicts == {"satisfied", "pending", "violated"}


@pytest.mark.parametrize("text", ["A & !A", "[H^5 A]^[0,3]", "false"])
def test_a_false_formula_has_no_transitions(text):
    assert twtlc.dfa(twtlc.parse(text), whole=True).automata[0].transitions == ()
