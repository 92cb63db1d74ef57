"""Counts, `while`, `always`, `by` and wide `late`, through the dfa and guards passes."""

import random
from itertools import islice

import pytest
from msgspec.structs import replace

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, missions
from twtlc.checker.words import Judge
from twtlc.errors import LimitError
from twtlc.ir.formula import holds
from twtlc.ir.routes import Closing, Move, Past, Robot
from twtlc.limits import limited
from twtlc.passes.dfa import dfa
from twtlc.passes.dfa.derivatives import Derivatives

WORLD = """edge s <-> a  edge s <-> b  edge s <-> c  label A at a  label B at b  label Both at a, b
kind drone has camera  kind rover  closed b for rover  """


def finish(automata, word):
    """When the last automaton can first have accepted."""
    ends = []
    for automaton in automata:
        states, leaving = {automaton.start}, automaton.leaving()
        for step, letter in enumerate(word):
            states = {
                t.target for s in states for t in leaving[s] if holds(t.guard.condition, letter)
            }
            if automaton.accept in states:
                ends.append(step)
                break
    return max(ends) if len(ends) == len(automata) else None


def nested(chooser, depth):
    """A formula in which many attempts and duties, with different clocks, are open at once."""
    literal = chooser.choice(["A", "A", "B", "B", "!A", "!B", "true"])
    if not depth:
        return f"H^{chooser.choice([0, 0, 1, 2])} {literal}"
    first, second = nested(chooser, depth - 1), nested(chooser, chooser.randrange(depth))
    opens = chooser.choice([0, 0, 0, 1, 2])
    span = f"^[{opens},{opens + chooser.randint(1, 2 + depth)}]"
    return chooser.choice(
        [f"[{first}]{span}"] * 4
        + [f"(always{span} ({first}))", f"({first} * {second})"] * 2
        + [f"({first} {joint} {second})" for joint in "&|"]
        + [f"!({first})", f"({first} while ({literal} | A))"]
    )


def test_nested_clocks_agree_with_the_semantics():
    ends = []
    for seed in range(150 * SCALE):
        chooser = random.Random(seed)
        mission = twtlc.parse(nested(chooser, chooser.choice([3, 4])))
        try:
            with limited(states=3_000):
                automata = twtlc.dfa(mission, whole=bool(seed % 2)).automata
        except LimitError:
            continue
        for _ in range(12):
            odds = {label: chooser.choice([0.2, 0.5, 0.9]) for label in "AB"}
            steps = range(mission.horizon() + 1)
            word = [{x for x in odds if chooser.random() < odds[x]} for _ in steps]
            ends.append(finish(automata, word))
            assert ends[-1] == exhaustive.finish(mission.formula, word), (mission.source, word)
    assert {end is None for end in ends} == {False, True}


def test_the_automata_read_a_word_as_the_brute_force_does():
    chooser, verdicts = random.Random(0), set()
    for mission in islice(missions(("by", "wide_late", "while", "always"), rules=2), 60 * SCALE):
        artifact = twtlc.product(mission)
        for _ in range(4):
            steps = range(mission.horizon() + 1)
            word = [
                frozenset(x for x in mission.propositions if chooser.random() < 0.6) for _ in steps
            ]
            found, wanted = Judge(artifact).read(word), exhaustive.cheapest_reading(mission, word)
            assert (found and (found.revision_cost, found.finish)) == wanted, mission.source
            verdicts.add(wanted and wanted[0] > 0)
    assert verdicts == {None, False, True}


def sizes(text):
    return [len(automaton.states) for automaton in twtlc.dfa(twtlc.parse(text)).automata]


def test_a_patrol_has_a_state_for_each_step_and_time_since_last_seen():
    (states,) = sizes("always^[0,1000] [A]^[0,4]")
    assert 4_900 < states < 5_010
    assert sizes("always^[0,1000] ([A]^[0,4] & [B]^[0,4])") == [states] * 2


@pytest.mark.parametrize(
    "text",
    [
        "[A * [B]^[0,20]]^[0,60]",
        "always^[0,60] (!A | [B]^[0,20])",
        "always^[0,60] !(A * [B]^[0,20])",
    ],
)
def test_only_the_deadline_that_matters_is_kept(text):
    assert sizes(text)[0] < 82 * 22


def test_jobs_grow_linearly_with_the_team():
    def job(robots, who):
        task = "task t = [H^1 A]^[0,6] * [B]^[0,6]  relax t -> true cost 5"
        return sizes(f"{WORLD} robots {robots} at s  {task}  mission t by {who}")

    assert job(12, "all") == job(1, "all") * 12
    assert job(12, "one")[0] < 12 * job(1, "one")[0]


def test_a_robot_is_picked_only_where_accepting_late_is_harmless():
    def picks(rest):
        mission = twtlc.parse(f"{WORLD} robots 2 at s  mission ([A]^[1,3] by one) {rest}")
        (automaton,) = twtlc.dfa(mission).automata
        return len(automaton.leaving()[automaton.start]) > 1

    assert picks("")
    assert not picks("* B")
    assert not picks("relax H^1 A -> H^1 B cost 1")


def test_an_exponential_automaton_is_refused_long_before_it_is_as_large_as_the_limit(monkeypatch):
    made = []
    monkeypatch.setattr(Derivatives, "_after_window", counting(Derivatives._after_window, made))
    with pytest.raises(LimitError, match="keep growing"):
        twtlc.dfa(twtlc.parse("[A * H^24 true * B]^[0,80]"))
    assert len(made) < 10_000


def test_many_windows_before_a_then_are_refused_early(monkeypatch):
    made = []
    monkeypatch.setattr(Derivatives, "_after_then", counting(Derivatives._after_then, made))
    with pytest.raises(LimitError, match="keep growing"):
        twtlc.dfa(twtlc.parse(f"({' & '.join(f'[H^1 A{n}]^[0,100]' for n in range(8))}) * B"))
    assert len(made) < 1_000


def test_a_wide_phase_before_a_long_one_is_not_refused():
    wide = " & ".join(f"[A{n}]^[0,12]" for n in range(5))
    with limited(states=6_000):
        assert sizes(f"({wide} & [C]^[0,900]) * [B]^[0,900]")[0] > 2_000


def test_each_guard_of_a_long_lateness_keeps_its_own_flag():
    mission = twtlc.parse("task t = [A]^[0,1]  mission t  relax t late 150 cost 1")
    artifact = twtlc.guards(mission)
    for late in (1, 77, 150):
        assert twtlc.check(artifact, [set()] * (late + 1) + [{"A"}]).revision_cost == late


def counting(function, calls):
    return lambda *arguments: calls.append(1) or function(*arguments)


def test_impossible_letters_only_take_states_away():
    mission = twtlc.parse("[[H^1 A]^[0,3] * ([H^1 B]^[0,4] | [H^2 C]^[0,4])]^[0,12] * [A]^[0,2]")
    narrow = dfa(mission, possible=twtlc.parse("!(A & B | A & C | B & C)").formula).automata
    assert len(narrow[0].states) < len(dfa(mission).automata[0].states)
    chooser, ends = random.Random(0), set()
    for _ in range(150):
        word = [x for _ in range(16) for x in [set(chooser.choice("ABC-"))] * chooser.randint(1, 2)]
        ends.add(end := finish(narrow, word))
        assert end == exhaustive.finish(mission.formula, word)
    assert len(ends) > 4


def guard(condition, team="robots 2 drone at s, 1 rover at s", rest="", past=None):
    mission = twtlc.parse(f"{WORLD} {team}  mission H^3 true * ({condition})  {rest}")
    (automaton,) = twtlc.guards(replace(mission, past=past)).automata
    return automaton.transitions[-1].guard.text if automaton.transitions else None


@pytest.mark.parametrize(
    ("condition", "simplified"),
    [
        ("3 at A & 2 at A & A", "3 at A"),
        ("2 at A | camera at A | A", "A"),
        ("2 at A & camera at A", "2 at A"),
        ("2 at A & rover at A", "2 at A & rover at A"),
        ("r1 at A & !(r1 at B)", "r1 at A"),
        ("r1 at A & !(r2 at B)", "r1 at A & !(r2 at B)"),
        ("1 at each Both & B", "1 at each Both"),
        ("all at A & 2 drone at A", "all at A"),
        ("4 at A", None),
        ("rover at B", None),
        ("2 at each Both", None),
        ("2 at A & 2 at B", None),
        ("2 at A & !A", None),
    ],
)
def test_the_team_simplifies_counts(condition, simplified):
    assert guard(condition) == simplified


def test_crediting_one_count_credits_no_other():
    assert guard("3 at A & 2 at A", rest="relax 3 at A -> A cost 1") == "2 at A & 3 at A"
    assert guard("4 at A & !(2 at A)", rest="relax 4 at A -> A cost 1") == "!(2 at A) & 4 at A"


def test_the_past_still_shows_what_is_now_lost_or_closed():
    robots = Robot("r1", "s", (Move("s", "a", 0, 1, 1.0),), lost=1), Robot("r2", "s", ())
    past = Past(1, robots, (Closing(1, "a"), Closing(1, "b")))
    assert guard("r1 at A", "robots 2 at s", past=past) == "r1 at A"
    assert guard("r2 at A", "robots 2 at s", past=past) is None
    assert guard("B", "robots 2 at s", past=past) is None
    past = Past(1, robots)
    assert guard("all at A & !(2 at A)", "robots 2 at s", past=past) == "!(2 at A) & all at A"
