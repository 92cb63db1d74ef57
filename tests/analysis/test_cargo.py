"""`explain` on shipments, batteries, shared room and clearance."""

import re

import pytest

import twtlc
from tests.support.cli import run

pytestmark = pytest.mark.filterwarnings("ignore:.*nobody can lift")

WORLD = "edge dock <-> hall  edge hall <-> shelf time 2  edge hall <-> lab cost 2\n"
TWO = """
shipment p from shelf to lab time 1 due 10
shipment q from shelf to dock due 10
mission all shipments
"""
# The way from the dock by the shelf to the lab costs 5, and takes 6 steps.
ONE = "\nshipment p from shelf to lab due 8\nmission all shipments\n"
LIFT = """\
edge a <-> low  edge low <-> high time 3  edge high <-> b  edge c <-> low  edge d <-> high
label Lift at low, high  label B at b  label C at c
capacity 1 in Lift
robots 1 at a, 1 at d
mission [r1 at B & r2 at C]^[0,10]
"""


def explained(text, **options):
    found = twtlc.explain(twtlc.parse(text, **options))
    assert found.complete
    assert not found.feasible
    return found, {repair.kind: repair for repair in found.repairs}


def has_exact_plan(text):
    return twtlc.solve(twtlc.parse(text), encoding="timed", gap=1).cost is not None


CASES = {
    "a stated load": (
        "kind tug carries 1.5  robots 1 tug at dock" + TWO,
        "the load limit of kind tug is 1.5, where these parts need 2",
        {"load": ("carries 2", "carries 1.99"), "deadline": ("due 14", "due 13")},
    ),
    "the default load": (
        "kind tug has arm  robots 1 tug at dock" + TWO,
        "the load limit of kind tug is 1, where these parts need 2",
        {"load": ("arm carries 2", "arm carries 1.99")},
    ),
    "no kind": (
        "robot carrier at dock" + TWO,
        "the load limit of robots of no kind is 1, where these parts need 2",
        {"load": ("kind carrier' carries 2", "kind carrier' carries 1")},
    ),
    "too heavy": (
        "kind tug carries 0.25  robots 1 tug at dock" + ONE,
        "p cannot be lifted: it weighs 1, and no robot carries more than 0.25",
        {"load": ("carries 1", "carries 0.99")},
    ),
    "no charger": (
        "kind tug battery 4  robots 1 tug at dock" + ONE,
        "the charge runs out, and there is no charger: the battery of kind tug is 4, where these"
        " parts need 5",
        {"battery": ("battery 5", "battery 4.99"), "charger": ("hall rate 1", "hall rate 0")},
    ),
    "idle": (
        "kind tug battery 6.5 idle 0.5  robots 1 tug at dock" + ONE,
        "the charge runs out, and there is no charger: the battery of kind tug is 6.5, where these"
        " parts need 8",
        {"battery": ("battery 8", "battery 7.99"), "idle": ("idle 0.25", "idle 0.26")},
    ),
    "a slow charger": (
        "kind tug battery 6  robots 1 tug at dock charge 2  charger at hall rate 1" + ONE,
        "the charge runs out: the charge of `1 tug at dock` is 2, where these parts need 3",
        {
            "battery": ("charge 3", "charge 2.99"),
            "charger": ("rate 1.5", "rate 1.49"),
            "deadline": ("due 9", "due 8"),
        },
    ),
    "a charge past the battery": (
        "kind tug battery 3  robot t tug at dock charge 2" + ONE,
        "the charge runs out, and there is no charger: the charge of `robot t tug at dock` is 2,"
        " where these parts need 5; the battery of kind tug is 3, where these parts need 5",
        {"battery": ("charge 5", "charge 4.99")},
    ),
    "too far": (
        "robots 1 at dock" + ONE.replace("due 8", "time 1 ready 7 due 10"),
        "at the soonest p is picked at step 7 and dropped at step 11, but the window closes at"
        " step 10",
        {"deadline": ("due 11", "due 10")},
    ),
    "a trait": (
        "kind tug  kind crane has hook  robots 1 tug at dock" + ONE.replace("due", "for hook due"),
        "p cannot be lifted: no robot has the trait `hook`",
        {"trait": ("tug has hook", "tug")},
    ),
}


@pytest.mark.parametrize(("text", "reason", "mends"), CASES.values(), ids=CASES)
def test_the_cause_is_named_and_each_repair_is_the_least(text, reason, mends):
    found, repairs = explained(WORLD + text)
    assert found.reason == reason
    for kind, (least, less) in mends.items():
        assert least in repairs[kind].mission
        assert has_exact_plan(repairs[kind].mission), kind
        assert not has_exact_plan(repairs[kind].mission.replace(least, less)), kind


def test_a_lift_is_blamed():
    found, repairs = explained(LIFT.replace("[0,10]", "[0,8]"))
    assert "capacity 1 in Lift" in [part.text for part in found.conflict]
    assert repairs["capacity"].text == "raise the capacity to 2 in Lift"


def test_the_clearance_is_blamed():
    found, repairs = explained(LIFT + "clearance 3")
    assert found.reason.endswith("other's way: the clearance is 3, where these parts need 1")
    assert {"clearance 3", "capacity 1 in Lift"} <= {part.text for part in found.conflict}
    assert repairs["clearance"].mission == LIFT + "clearance 1"


def test_a_row_of_a_table_is_named_and_mended(tmp_path):
    (tmp_path / "o.csv").write_text("name,from,to,due\nz,dock,hall,30\np,shelf,lab,4\n")
    text = WORLD + 'robots 1 at dock  shipments "o.csv"  mission all shipments\n'
    text += "relax each shipment late 1 cost 9"
    found, repairs = explained(text, file=str(tmp_path / "m"), folder=tmp_path)
    assert [(part.text, part.words) for part in found.conflict] == [
        ('shipments "o.csv"', "a robot drops p, by step 5")
    ]
    assert repairs["deadline"].mission.endswith("relax p late 2 cost 0\n")
    assert repairs["drop"].text == "drop shipment p"


@pytest.mark.parametrize(
    "formula", ["[pick p]^[0,2]", "pick p & H^3 true", "[drop p]^[0,2] by one"]
)
def test_an_event_is_not_taken_for_a_label(formula):
    found, _ = explained(
        f"{WORLD}robots 1 at dock  shipment p from shelf to lab  mission {formula}"
    )
    said = " ".join([found.reason, *(part.words for part in found.conflict)])
    assert "window closes" in said
    assert not re.search(r'"(pick|drop)|robot at', said)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--lost r1", ["r1 is lost: r1 had picked p, so nobody else can drop it", "by step 8"]),
        (
            "--charge r1=1",
            ["r1 at step 4 is 1, where these parts need 2", "r1 at step 4 from 1 to 2 (cost 5)"],
        ),
        ("--add more.twtl", ["z cannot be lifted", "load limit of kind tug from 1 to 2"]),
    ],
)
def test_a_replanning_is_explained(tmp_path, monkeypatch, flags, said):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("twtlc.cli.replan._EXPLAINING_SECONDS", None)
    team = "kind tug battery 9  robots 1 tug at dock, 1 tug at dock charge 0"
    (tmp_path / "m.twtl").write_text(WORLD + team + ONE)
    more = "shipment z from lab to hall weight 2 due 9  mission all shipments"
    (tmp_path / "more.twtl").write_text(more)
    run("solve", "m.twtl", "-o", "plan.json")
    shown = run("replan", "m.twtl", "plan.json", "--at", "4", *flags.split(), code=1).stdout
    assert [each for each in said if each not in shown] == [], shown


def test_a_team_that_goes_flat_by_waiting():
    team = "label A at dock  kind tug battery 3 idle 1  robots 1 tug at dock"
    found, repairs = explained(f"{WORLD}{team}  mission H^5 A")
    assert "the battery of kind tug is 3, where these parts need 5" in found.reason
    assert repairs["idle"].text == "lower the idle drain of kind tug from 1 to 0.6"


def test_no_recruit_starts_in_a_full_room():
    world = "edge a <-> b  edge b <-> c  label A at a  label C at c  label Lift at a, b"
    _, repairs = explained(f"{world}  capacity 1 in Lift  robots 1 at a  mission [A & C]^[0,2]")
    assert repairs["robots"].text == "add 1 robot: 1 at c"
