import pytest

from tests.syntax.helpers import WORLD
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
