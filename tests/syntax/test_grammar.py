import re

from twtlc.syntax.grammar import cached_tables, grammar_text
from twtlc.syntax.mistakes import STATEMENTS


def test_tables_are_kept_and_a_damaged_copy_is_replaced(tmp_path):
    text = 'start: "a"+'
    tree = cached_tables(text, tmp_path).parse("aa")
    (kept,) = tmp_path.iterdir()
    assert cached_tables(text, tmp_path).parse("aa") == tree
    kept.write_bytes(b"damaged")
    assert cached_tables(text, tmp_path).parse("aa") == tree
    assert kept.read_bytes() != b"damaged"


def test_the_grammar_builds_where_nothing_can_be_kept(tmp_path):
    tables = cached_tables(grammar_text(), tmp_path / "absent" / "folder")
    assert tables.parse("mission [A]^[0,1]").children[0].kind == "mission"


def test_no_statement_of_the_grammar_is_parsed_and_then_ignored():
    rule = re.search(r"^_statement:(.*?)\n\n", grammar_text(), re.MULTILINE | re.DOTALL)
    # `late` is a form of `relax`, with no keyword of its own.
    assert set(re.findall(r"\w+", rule[1])) - {"late"} == STATEMENTS.keys()
