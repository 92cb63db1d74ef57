"""Tables of orders, shipments as Python values, and statements that are added during a run."""

from fractions import Fraction

import numpy as np
import pytest

import twtlc
from tests.syntax.helpers import covered, errors, meaning, said, warnings_of
from twtlc.errors import InputError, LimitError, diverted_warnings
from twtlc.ir.text import show
from twtlc.limits import limited
from twtlc.syntax import added, map_files, parse, unparse, verify

SITE = """grid 3 x 2  label Shelf at (0,0), (0,1)  edge (2,1) <-> "Café 2"  place 7 xy 5 5
edge 7 <-> (1,1)  kind tug has arm carries 2000 battery 9  robots 1 tug at (0,0)
"""
GOAL = "mission all shipments & [drop q]^[0,9]\n"
STATED = """shipment p from Shelf to (2,1) weight 1.5 time 3 ready 10 due 1200
shipment q from "Café 2" to 7 time 1, 2 for arm
"""
TABLE = """name,from,to,weight,time,drop_time,for,ready,due
p,Shelf,"(2,1)",1.5,3,,,10,1200
q,Café 2,7,,1,2,arm,,
"""


def with_table(folder, table):
    (folder / "orders.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return SITE + 'shipments "orders.csv"\n' + GOAL


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        "Monday's orders\n\n" + TABLE + "\n# more to come\n" + TABLE.split("\n")[0],
        "# " + TABLE,
        TABLE.replace("é", "e\u0301"),
        TABLE.replace('"(2,1)"', "(2, 1)").replace(",,\n", "\n"),
        TABLE.replace('"(2,1)"', '"2,1"').replace(",7,", ",near(5,5),").replace("1200", '"1,200"'),
        TABLE.replace(",", ";").replace("1.5", "1,5").replace(";3;", ";3,0;"),
        "Due (s)\tID\tOrigin\tDestination\tPick time\tDrop-Time\tWeight [kg]\tReady\tFor\n"
        "1200\tp\tShelf\t2,1\t3\t3\t1.5\t10\n\tq\tCafé 2\t7\t1\t2\t\t\tarm\n",
    ],
)
def test_a_table_means_what_statements_do(tmp_path, table):
    mission = parse(with_table(tmp_path, table), folder=tmp_path)
    assert (
        meaning(mission) == meaning(parse(SITE + STATED + GOAL)) == meaning(parse(unparse(mission)))
    )
    assert map_files(mission.source, tmp_path) == [tmp_path / "orders.csv"]


@pytest.mark.parametrize(
    ("old", "new", "cause", "words"),
    [
        ("Shelf", "Shelv", "Shelv", "row 2, column `from`: unknown label or place `Shelv`"),
        ("(2,1)", "(9,1)", "(9,1)", "row 2, column `to`: cell (9,1) is outside the grid"),
        ("1.5", "heavy", "heavy", "row 2, column `weight`: `heavy` is not a number"),
        ("1.5", "nan", "nan", "`nan` is not a number"),
        (",3,", ",-3,", "-3", "row 2, column `time`: a shipment's time must be a whole number"),
        ("1200", "9", "10", "row 2, column `ready`: `p` is ready at step 10, after it is due"),
        ("arm", "amr", "amr", "row 3, column `for`: no robot or kind has the trait `amr`"),
        (",7,", ",,", "", "row 3, column `to`: this entry is empty"),
        ("arm,,\n", "arm,,\np,7,7\n", "p", "row 4, column `name`: shipment `p` is defined already"),
        ("arm,,", "arm,,,4", "q,Café 2,7,,1,2,arm,,,4", "row 3 is longer than the header"),
        ("name,", "nom,", TABLE.split("\n")[0].replace("name", "nom"), "no column `name`"),
        (",ready", ",due", TABLE.split("\n")[0].replace("ready", "due"), "two columns are headed"),
    ],
)
def test_a_bad_row_is_shown(tmp_path, old, new, cause, words):
    (error,) = errors(with_table(tmp_path, TABLE.replace(old, new)), folder=tmp_path)
    assert error.file == str(tmp_path / "orders.csv")
    assert error.source_line[error.column - 1 :][: error.width] == cause
    assert words in error.message


def test_a_table_that_cannot_be_read(tmp_path):
    text = with_table(tmp_path, b"PK\3\4\0\0\xff" + bytes(range(256)))
    assert "save the orders as CSV" in said(errors(text, folder=tmp_path))
    (error,) = errors(text, folder=tmp_path / "elsewhere")
    assert (error.line, "no such file" in error.message) == (3, True)
    assert "has no header" in said(errors(with_table(tmp_path, ""), folder=tmp_path))
    with limited(shipments=1), pytest.raises(LimitError):
        parse(with_table(tmp_path, TABLE), folder=tmp_path)


def test_a_column_that_is_not_read_is_told(tmp_path):
    text = with_table(tmp_path, TABLE.replace("weight", "wieght"))
    expected = "the column `wieght` is not read / did you mean `weight`?"
    assert said(warnings_of(text, folder=tmp_path)) == expected


ROWS = [
    {
        "name": "p",
        "from": "Shelf",
        "to": (2, 1),
        "weight": 1.5,
        "time": 3,
        "ready": 10,
        "due": 1200,
    },
    {"name": "q", "from": "Café 2", "to": 7, "pick_time": 1, "drop_time": 2, "for": "arm"},
]


class Frame(dict):
    """What is asked of a data frame."""

    @property
    def columns(self):
        return list(self)


@pytest.mark.parametrize(
    "shipments",
    [
        ROWS,
        {row["name"]: {k: v for k, v in row.items() if k != "name"} for row in ROWS},
        [ROWS[0] | {"weight": Fraction(3, 2), "due": "1200", "for": None}, ROWS[1]],
        Frame({k: [row.get(k, np.float64("nan")) for row in ROWS] for k in ROWS[0] | ROWS[1]}),
    ],
)
def test_shipments_as_data(shipments):
    assert meaning(parse(SITE + GOAL, shipments=shipments)) == meaning(parse(SITE + STATED + GOAL))


def test_bad_data_is_named():
    (error,) = errors(SITE + GOAL, shipments=[ROWS[0], ROWS[1] | {"to": "Shelv"}])
    assert error.message == "shipments[1]['to']: unknown label or place `Shelv`"
    (error,) = errors(SITE + GOAL, shipments={"q": {"from": 7}})
    assert error.message == "shipments['q']['to']: this entry is empty"
    for shipments in ("orders.csv", [("p", 7, 7)], [ROWS[1] | {"due": True}], [{"from": {}}]):
        with pytest.raises(TypeError, match="shipments"):
            parse(SITE + GOAL, shipments=shipments)


def test_a_robot_is_given_a_charge():
    robots = [{"at": 7, "kind": "tug", "charge": 4}]
    assert parse(SITE + "mission Shelf", robots=robots).robots[1].charge == 4
    assert "fit" in said(errors(SITE + "mission Shelf", robots=[robots[0] | {"charge": 10}]))


RUNNING = SITE + STATED + "task t = [Shelf]^[0,9]  task u = Shelf\n" + GOAL[:-1] + " & t & !u"
NEWS = """label Gate at (1,0)  shipments "new.csv" // from the desk
mission all shipments & [Gate]^[0,2]
relax each shipment late 2 cost 1  relax t -> true cost 3"""


def test_added_statements(tmp_path):
    (tmp_path / "new.csv").write_text("name,from,to,due\nn,Gate,Shelf,5\n")
    mission, text = added(parse(RUNNING), NEWS, 4, folder=tmp_path)
    verify(mission)
    assert show(mission.formula).endswith("& H^3 true * n & H^3 true * [Gate]^[0,2]")
    assert [each.since for each in mission.shipments.values()] == [0, 0, 4]
    assert [rule.text for rule in mission.rules][-1:] == ["t -> true"]
    assert {"n"} < set(mission.task_rules) - {"t"}
    assert covered(mission, mission.shipments["n"].span) == "shipment n from (1,0) to Shelf due 5"
    assert added(parse(RUNNING), text, 4) == (mission, text)
    later, _ = added(mission, "shipment m from 7 to Gate due 3 mission all shipments", 6)
    assert show(later.formula) == show(mission.formula) + " & H^5 true * m"
    assert [rule.text for rule in later.task_rules["m"]] == ["m late 2"]


@pytest.mark.parametrize(("step", "word", "finish"), [(0, "- Gate", 1), (2, "Gate - - Gate", 3)])
def test_an_added_mission_starts_at_its_step(step, word, finish):
    mission = parse(SITE + "label Gate mission true")
    mission, _ = added(mission, "label Gate at 7  mission [Gate]^[0,1]", step)
    assert twtlc.check(mission, word).finish == finish


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\nrobots 1 at 7", 2, "`robots` cannot join a mission"),
        ("closed 7", 1, "use --closed"),
        ("lambda 2", 1, "`lambda` cannot join"),
        ("task t = Shelf", 1, "the mission has `t` already"),
        ("shipment q from 7 to 7", 1, "the mission has `q` already"),
        ("label Shelf at 7", 1, "`Shelf` cannot grow"),
        ("mission Shelf\nmission Shelf", 2, "the first is on line 1"),
        ("\n\nmission [Shelv]^[0,1]", 3, "did you mean `Shelf`?"),
        ("shipment n from 7 to 7 for leg", 1, "the trait `leg`"),
        ("mission [Shelf", 1, "never closed"),
    ],
)
def test_what_cannot_be_added(text, line, words):
    with pytest.raises(InputError) as caught, diverted_warnings():
        added(parse(RUNNING), text, 3, file="news.twtl")
    (error,) = caught.value.diagnostics
    assert (error.file, error.line) == ("news.twtl", line)
    assert words in said([error])


def test_an_error_that_an_addition_causes_in_the_mission_is_shown_there():
    with pytest.raises(InputError, match=r"old\.twtl:6:.*cannot stand under `!`"):
        added(parse(RUNNING, file="old.twtl"), "relax u -> true cost 1", 3)


def test_only_the_addition_is_warned_about():
    with diverted_warnings():
        mission = parse(SITE + STATED + "mission Shelf")
    told = []
    with diverted_warnings(told.append):
        added(mission, "shipment n from 7 to 7", 1)
    assert [(each.line, "shipment `n`" in each.message) for each in told] == [(1, True)]


@pytest.mark.parametrize("orders", ["shipment p from a to c due 1", 'shipments "p.csv"', ""])
def test_explain_mends_a_due_that_is_too_soon(tmp_path, orders):
    (tmp_path / "p.csv").write_text("name,from,to,due\np,a,c,1\n")
    given = None if orders else {"p": {"from": "a", "to": "c", "due": 1}}
    text = f"edge a <-> b  edge b <-> c  robots 1 at a  mission all shipments\n{orders}"
    found = twtlc.explain(parse(text, file=str(tmp_path / "m"), folder=tmp_path, shipments=given))
    repairs = {repair.text: repair.cost for repair in found.repairs}
    assert repairs["extend the deadline of shipment p by 1 step"] == 2
    assert repairs["drop shipment p"] == 0
