import pytest

from tests.syntax.helpers import TEAM, WORLD
from twtlc.errors import InputError, MissionWarning
from twtlc.syntax import parse, parse_word, parse_words


def test_word():
    assert parse_word('A B,A - "x y", true') == (("A",), ("A", "B"), (), ("true", "x y"))
    assert parse_word("") == ()


def test_words_skip_comments_and_blank_lines():
    assert parse_words("# runs\r\nA -\r\n\r\nB // last", None, "w") == [(("A",), ()), (("B",),)]


@pytest.mark.parametrize("text", ["A,", ",A", "A,,B", "A,-", "-,A", "A-B", "--", "{A}", "A 3"])
def test_malformed(text):
    with pytest.raises(InputError, match="cannot stand here"):
        parse_word(text)


def test_unknown_label():
    with pytest.raises(InputError, match=r"(?s)w:4:3: .*did you mean `Lab`"):
        parse_word("B Lap", parse(WORLD + "mission B"), "w", 4)


def test_with_no_world_only_a_slip_of_case_is_pointed_out():
    with pytest.warns(MissionWarning, match="did you mean `A`"):
        assert parse_word("a Z", parse("A")) == (("a",), ("Z",))


@pytest.mark.parametrize("text", ["(2 at A),B -", '"2 at A",B -', "2 at A,B -", "B,( 2 at A ) -"])
def test_each_spelling_of_a_count(text):
    assert parse_word(text, parse("2 at A & B")) == (("2 at A", "B"), ())


def test_at_is_a_step_of_its_own_where_no_count_is_read():
    assert parse_word("A at B", parse("A * B")) == (("A",), ("at",), ("B",))


@pytest.mark.parametrize(
    ("written", "implied"),
    [
        ("(3 at A)", {"2 at A", "A"}),
        ("(2 arm at each A)", {"2 at A", "A", "arm at A", "1 at each A"}),
        ("(all at A)", {"A", "all arm at A"}),
        ("(all arm at A)", set()),
        ("(3 at B)", set()),
    ],
)
def test_what_a_count_implies_for_any_team(written, implied):
    mission = parse("A | 2 at A | arm at A | 1 at each A | all arm at A | all at A")
    assert {*parse_word(written, mission)[0]} - {written[1:-1]} == implied


@pytest.mark.parametrize(
    ("written", "implied"),
    [
        ("(r1 at B)", {"B"}),
        ("(r2 at B)", {"B", "camera at B"}),
        ("(r1 at B),(r2 at B)", {"B", "camera at B", "2 at B", "all at B"}),
        ("(drone at B),(r2 at B)", {"B", "camera at B"}),
        ("(2 at B)", {"B", "camera at B", "all at B"}),
    ],
)
def test_what_counts_imply_for_a_known_team(written, implied):
    mission = parse(TEAM + "mission B | 2 at B | camera at B | all at B")
    assert {*parse_word(written, mission)[0]} - {*written[1:-1].split("),(")} == implied


@pytest.mark.parametrize(
    ("text", "words"),
    [("(camra at B)", "`camera`"), ("(2 at Lap)", "`Lab`"), ("(0 at B)", "parentheses")],
)
def test_a_bad_count(text, words):
    with pytest.raises(InputError, match=words):
        parse_word(text, parse(TEAM + "mission 2 at B"))
