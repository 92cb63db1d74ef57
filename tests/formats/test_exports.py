import csv

from hoa.parsers import HOAParser

import twtlc
from tests.support.cli import run
from twtlc.formats.hoa import write_hoa


def test_another_parser_reads_the_hoa():
    dfa = twtlc.dfa(twtlc.parse('[H^1 A & !"b c"]^[0,3] * (A | true)'))
    parsed = HOAParser()(write_hoa(dfa))
    assert parsed.header.propositions == ("A", "b c")
    assert parsed.header.nb_states == len(dfa.automata[0].states)
    assert sum(map(len, parsed.body.state2edges.values())) == len(dfa.automata[0].transitions) + 1


def test_hoa_keeps_names_as_text_and_loops_on_acceptance(tmp_path):
    run("dfa", "-", "-o", tmp_path / "a.hoa", stdin=r'"q\"\\" * !B')
    text = (tmp_path / "a.hoa").read_text()
    assert r'AP: 2 "B" "q\"\\"' in text
    assert text.endswith('[!0] 2\nState: 2 "done" {0}\n[t] 2\n--END--\n')


def test_csv_has_a_row_per_robot_and_step_and_no_formulas(tmp_path):
    text = (
        r'edge "=1+1" -> "a,\"b" time 2  label A at "a,\"b"  robots 2 at "=1+1"  mission [A]^[0,2]'
    )
    run("solve", "-", "-o", tmp_path / "plan.csv", stdin=text)
    with (tmp_path / "plan.csv").open(newline="") as table:
        rows = list(csv.reader(table))
    assert rows[:4] == [
        ["robot", "step", "place", "from", "to"],
        ["r1", "0", "'=1+1", "", ""],
        ["r1", "1", "", "'=1+1", 'a,"b'],
        ["r1", "2", 'a,"b', "", ""],
    ]
    assert rows[4:] == [["r2", str(step), "'=1+1", "", ""] for step in range(3)]
