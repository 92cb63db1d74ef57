from tests.syntax.helpers import covered
from twtlc.ir.formula import Literal
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, StepRule
from twtlc.ir.text import show
from twtlc.syntax import parse

A, B = Literal("A"), Literal("B")


def test_rules_keep_their_order_their_words_and_their_spans():
    mission = parse("""
        task t = [A]^[0,3]  mission t
        relax A   ->  // why
              "b  c"&&C cost 2
        relax t late 3 cost 1.5
        edits m { start s accept s s -> s }
        relax t -> true cost 40
    """)
    assert [type(rule) for rule in mission.rules] == [StepRule, LateRule, Machine, ReplaceRule]
    assert [rule.text for rule in mission.rules] == ['A -> "b  c"&&C', "t late 3", "m", "t -> true"]
    assert covered(mission, mission.rules[1].span) == "relax t late 3 cost 1.5"
    assert (mission.rules[1].steps, mission.rules[1].penalty) == (3, 1.5)


def test_sides_become_words():
    text = "task c = C | D  mission A  relax H^1 A & (B * !B) -> c * H^0 true limit 2 cost 5"
    (rule,) = parse(text).rules
    assert rule.credit == ((A, B), (A, ~B))
    assert [show(when) for when in rule.when] == ["C | D", "true"]
    assert (rule.penalty, rule.limit) == (5, 2)


def test_a_negated_disjunction_is_a_conjunction():
    assert parse("mission A relax !(A | B) -> true cost 1").rules[0].credit == ((~A, ~B),)


def test_a_task_that_names_a_window_can_be_late():
    mission = parse("task w = [A]^[0,1] task t = w mission t relax t late 2 cost 1")
    assert mission.horizon() == 3


def test_machine_with_keywords_for_states():
    (machine,) = parse("""mission A edits m {
        start start  accept accept, 2
        start -> accept when B credit A & !B cost 1
        accept -> 2 cost 2 credit A, B when when
        cost -> cost
    }""").rules
    assert (machine.start, machine.accept) == ("start", ("accept", "2"))
    assert [(e.source, e.target, show(e.when), e.credit, e.penalty) for e in machine.edits] == [
        ("start", "accept", "B", (A, ~B), 1),
        ("accept", "2", '"when"', (A, B), 2),
        ("cost", "cost", "true", (), 0),
    ]
