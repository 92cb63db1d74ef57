"""Any input gives a result or a diagnostic, and what is printed parses back."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.maps.map_samples import EDGE_LIST, GRID, SITE
from tests.syntax.helpers import map_statement, meaning, offsets
from twtlc.errors import InputError
from twtlc.ir.counts import count
from twtlc.ir.formula import (
    FALSE,
    TRUE,
    Always,
    And,
    By,
    Count,
    Hold,
    Label,
    Not,
    Or,
    Then,
    While,
    Window,
    walk,
)
from twtlc.ir.text import KEYWORDS, quote, show
from twtlc.syntax import decode_text, parse, parse_condition, parse_word, unparse, verify
from twtlc.syntax.grammar import literals
from twtlc.syntax.printer import without_spans

MISSION = """grid 3 x 2
edge (0,0) <-> hall cost 2 time 3 for arm
place hall xy 2.5 1
label A at (1,0)..(2,1), hall
label B at "hall"
closed (2,1), (0,0) -> (1,0)
closed (1,1), (1,0) <-> (2,0) for rover
capacity 2
capacity 3 at near(2, 1), (0,1)..(1,1)
kind rover has arm, camera cost 0.5 time 2
robots 2 at (0,0), 1 rover at hall
robot scout rover at hall
clock cost 0.5
task job = [A]^[0,2] | [B]^[1,3] while !near by all arm
task near = A | B
task t = [H^2 near]^[0,6]
mission t * (B & !A)^[0,4] & job & always^[0,2] [2 arm at each A | all at B]^[0,3]
relax 2 arm at each A -> scout at A cost 2
relax job late 1 cost 1
relax H^1 A -> B * near cost 5 limit 1
relax t late 3 cost 1.5
relax t -> true cost 40
edits m { start s accept s, u  s -> s  s -> u when B credit A cost 1 }
lambda 0.5
"""
MAPS = {**SITE, "site.csv": EDGE_LIST, "site.map": GRID}
SOFT = sorted({word for word in literals() if word.isalpha()} - KEYWORDS)
ODD = [
    *sorted(KEYWORDS),
    *"[](){}^,:;!&|*-<>\"'\\#\n\t\0",
    *SOFT,
    "->",
    "H",
    "0",
    "-1",
    "1e999",
    "null",
]

names = st.text(max_size=4) | st.sampled_from(
    [*ODD, "x", "e\u0301", "A’", "\\u{41}", "1,2", "\xa0"]
)


names |= st.sampled_from(SOFT)
counts = st.builds(
    count, names, st.sampled_from([None, 1, 2]), st.none() | names, each=st.booleans()
)


def joined(kinds, parts):
    operands = st.lists(parts, min_size=2, max_size=3).map(tuple)
    return st.builds(lambda kind, each: kind(each), st.sampled_from(kinds), operands)


def is_plain(formula):
    return not any(isinstance(node, Count | By) for node in walk(formula))


conditions = st.recursive(
    names.map(Label) | counts | st.sampled_from([TRUE, FALSE]),
    lambda inner: inner.map(Not) | joined([And, Or], inner),
    max_leaves=4,
)
formulas = st.recursive(
    conditions | st.builds(Hold, st.integers(0, 3), conditions),
    lambda inner: (
        inner.map(Not)
        | joined([And, Or, Then], inner)
        | st.builds(Window, inner, st.integers(0, 2), st.integers(2, 9))
        | st.builds(Always, inner, st.integers(0, 2), st.integers(2, 9))
        | st.builds(While, inner, conditions)
        | st.builds(By, inner.filter(is_plain), st.booleans(), st.none() | names)
    ),
    max_leaves=5,
)


@st.composite
def mutations(draw, text):
    pieces = re.findall(r"\w+|\s+|.", text)
    other = st.sampled_from(pieces) | st.sampled_from(ODD) | st.text(max_size=2)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(pieces)))
        pieces = [*pieces[:at], draw(other), *pieces[at + draw(st.integers(0, 3)) :]]
    return "".join(pieces)


def check(text):
    try:
        mission = parse(text)
    except InputError as error:
        assert error.diagnostics
        for each in error.diagnostics:
            assert not re.search(r"\$END|\b(LSQB|RSQB|LPAR|NUMBER|STRAY)\b|__ANON", each.message)
    else:
        verify(mission)
        assert meaning(parse(unparse(mission))) == meaning(mission)


@given(mutations(MISSION))
def test_damaged_missions(text):
    check(text)


@given(st.lists(st.sampled_from([*ODD, "A", "B", "2"]), max_size=12).map(" ".join) | st.text())
def test_any_text(text):
    check(text)


@pytest.mark.parametrize("name", MAPS)
@given(data=st.data())
def test_damaged_maps(tmp_path, name, data):
    check(map_statement(tmp_path, name, data.draw(mutations(MAPS[name]))))


@given(st.binary(max_size=30))
def test_any_bytes(data):
    try:
        assert not {"\r", "\0"} & set(decode_text(data, "m"))
    except InputError as error:
        assert "not a text file" in str(error)


@given(mutations('A A,B - "x y" C'))
def test_damaged_words(text):
    try:
        word = parse_word(text)
    except InputError as error:
        assert error.diagnostics[0].line
    else:
        assert parse_word(" ".join(",".join(map(quote, each)) or "-" for each in word)) == word


@given(conditions)
def test_conditions_round_trip(condition):
    assert parse_condition(show(condition)) == condition


@given(formulas)
def test_formulas_round_trip_and_spans_can_be_replaced(formula):
    text = show(formula)
    parsed = parse(text).formula
    assert without_spans(parsed) == without_spans(formula)
    size = len(list(walk(parsed)))
    for node in walk(parsed):
        start, end = offsets(text, node.span)
        assert without_spans(parse(text[start:end]).formula) == without_spans(node)
        edited = parse(f"{text[:start]}true{text[end:]}").formula
        assert len(list(walk(edited))) == size - len(list(walk(node))) + 1


@given(names, names, names)
def test_any_names_round_trip_through_a_world(source, target, label):
    a, b, c = map(quote, (source, target, label))
    mission = parse(f"edge {a} -> {b} label {c} at {b} robots 1 at {a} mission {c}")
    assert mission.world.labels == {label: (target,)}
    assert meaning(parse(unparse(mission))) == meaning(mission)
