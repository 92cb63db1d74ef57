from twtlc.syntax.grammar import cached_tables, grammar_text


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
