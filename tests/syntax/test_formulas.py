import pytest

from tests.syntax.helpers import covered
from twtlc.errors import InputError
from twtlc.ir.formula import And, Hold, Label, Not, Or, Task, Then, walk
from twtlc.ir.text import show
from twtlc.syntax import parse, parse_condition
from twtlc.syntax.printer import without_spans

A, B, C, D = map(Label, "ABCD")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A | B & C * D", Or((A, And((B, Then((C, D))))))),
        ("!A * H^2 !B & C", And((Then((Not(A), Hold(2, Not(B)))), C))),
        ("!H^1 A", Not(Hold(1, A))),
        ("H^2 (A | B)", Hold(2, Or((A, B)))),
        ("A * B * C", Then((A, B, C))),
        ("(A * B) * ((C))", Then((Then((A, B)), C))),
    ],
)
def test_binding(text, expected):
    assert without_spans(parse(text).formula) == without_spans(expected)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("A && B ∧ C", "A & B & C"),
        ("A || B ∨ C", "A | B | C"),
        ("A.B · C", "A * B * C"),
        ("¬True | False", "!true | false"),
        ("(A & B) ^ [1, 2].H ^ 2 C", "[A & B]^[1,2] * H^2 C"),
        ("A // one\n& # two\nB", "A & B"),
        ("A\xa0&\t“B”\u200b", "A & B"),
        ("H^2A", "H^2 A"),
        ("A’ & A′", "A' & A'"),
    ],
)
def test_other_spellings(text, plain):
    assert show(parse(text).formula) == plain


@pytest.mark.parametrize(
    "name",
    [
        *("H", "F", "G", "X", "W", "U", "x", "H1", "Home", "atrium", "label1", "trueish"),
        *("map", "edge", "time", "start", "mission", "cost", "é'", "倉庫", "गोदाम", "_a"),
    ],
)
def test_names(name):
    for text in (name, f"{name} & {name}", f"mission H^1 {name} * {name} lambda 2"):
        assert parse(text).labels == [name]


def test_a_task_is_known_before_its_definition():
    mission = parse("mission t * A  task t = B")
    assert [type(part) for part in mission.formula.parts] == [Task, Label]


def test_tasks_in_holds_are_written_out():
    mission = parse("task near = A | far  task far = !B  mission H^2 near * near")
    assert show(mission.formula) == "H^2 (A | !B) * near"
    assert covered(mission, mission.formula.parts[0].body.span) == "near"


def test_spans_leave_out_only_their_own_parentheses():
    mission = parse("mission\r\n (A | B) &\r\n  !( (C)^[0,2] )")
    assert [covered(mission, node.span) for node in walk(mission.formula)] == [
        "(A | B) &\n  !( (C)^[0,2] )",
        *("A | B", "A", "B", "!( (C)^[0,2] )", "(C)^[0,2]", "C"),
    ]


def test_conditions_have_no_spans():
    assert parse_condition('!A & "late x" | B') == Or((And((Not(A), Label("late x"))), B))


@pytest.mark.parametrize("text", ["", "A * B", "H^1 A", "A &", "mission A", "label A"])
def test_what_is_no_condition(text):
    with pytest.raises(InputError):
        parse_condition(text)
