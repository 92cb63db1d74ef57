import random
from itertools import islice

import pytest
from msgspec.structs import replace

from tests.support.missions import SCALE, missions
from tests.support.paths import REAL, SAMPLES, needs_real
from tests.syntax.helpers import TEAM, edges_of, errors, meaning, said, warnings_of
from twtlc.errors import LimitError
from twtlc.ir.formula import And, Label, walk
from twtlc.ir.team import Kind
from twtlc.ir.text import KEYWORDS, show
from twtlc.ir.world import Ban, Frame
from twtlc.syntax import letters_of, load, parse, unparse, verify
from twtlc.syntax.grammar import literals
from twtlc.syntax.printer import without_spans

WORDS = sorted(
    word for word in literals() if word.isalpha() and word.lower() not in ("true", "false")
)
TEXT = """edge base <-> hall
edge hall <-> roof cost 3 for drone
edge hall -> stairs
closed stairs for rover
closed hall -> base for arm
capacity 1
capacity 4 at base, hall
label A at hall
kind drone has camera, radio cost 2
kind rover has arm time 2
robots 2 drone at base
robot scout drone at roof
robots 1 rover at hall, 1 at hall
task t = [A]^[0,4] while !A by all arm
mission always^[0,8] [2 camera at each A]^[0,3] * t
relax 2 camera at each A -> scout at A cost 4
clock cost 0.5
"""


def test_every_statement_is_read_and_printed():
    mission = parse(TEXT)
    assert mission.kinds == {"drone": Kind(("camera", "radio"), 2), "rover": Kind(("arm",), time=2)}
    assert [(robot.name, robot.kind, robot.start) for robot in mission.robots] == [
        ("r1", "drone", "base"),
        ("r2", "drone", "base"),
        ("scout", "drone", "roof"),
        ("r3", "rover", "hall"),
        ("r4", None, "hall"),
    ]
    world = mission.world
    assert [edge.only for edge in world.edges] == [None, None, "drone", "drone", None]
    assert world.bans == (Ban("rover", "stairs"), Ban("arm", "hall", "base"))
    assert [world.room(place) for place in world.places] == [4, 4, 1, 1]
    assert mission.clock_cost == 0.5
    assert unparse(mission) == TEXT


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("H^2 3 at A & !r1 at B", "(H^2 (3 at A)) & (!(r1 at B))"),
        ("always^[0,3] A * B", "(always^[0,3] A) * B"),
        ("always^[0,3] H^1 A", "always^[0,3] (H^1 A)"),
        ("A | B while C | D by one", "((A | B) while (C | D)) by one"),
        ("A by all while B while C", "((A by all) while B) while C"),
        ("1 at A", "A"),
        ("1 arm at A", "arm at A"),
        ("task c = B mission A while c", "A while B"),
        ("kind while by by one", '("kind" while "by") by one'),
        ("kind at A", '"kind" at A'),
        ("all all at each each", 'all "all" at each "each"'),
        ("mission 2 at each lambda 1", '2 at "each"'),
        ("[A by all map]^[0,1]", '[A by all "map"]^[0,1]'),
    ],
)
def test_binding_and_spelling(text, same):
    assert without_spans(parse(text).formula) == without_spans(parse(same).formula)


@pytest.mark.parametrize("word", WORDS)
def test_a_bare_formula_may_start_with_any_word(word):
    assert without_spans(parse(word).formula) == without_spans(Label(word))
    assert without_spans(parse(f"{word} & {word}").formula) == without_spans(
        And((Label(word),) * 2)
    )


TEMPLATES = [
    "place {0}",
    "edge {0} -> {1}",
    "edge {1} <-> {2} cost 2",
    "label {0} at {1}, {2}",
    "label {1}",
    "label {2} at {0}",
    "robots 2 at {0}, 1 at {1}",
    "closed {0} -> {1}",
    "mission [{0}]^[0,2] * {1}",
    "relax {0} -> {2} cost 1",
    "task t = {2}",
    "edits {0} {{ {1} -> {2} when {0} {2} -> {1} credit {1} start {1} accept {2} }}",
]


def test_a_word_of_the_language_is_a_name_like_any_other():
    for seed in range(80 * SCALE):
        draw = random.Random(seed)
        names = draw.sample([word for word in WORDS if word not in KEYWORDS] + ["at"], 3)
        text = " ".join(draw.sample(TEMPLATES, len(TEMPLATES)))
        bare, quoted = (parse(text.format(*(f"{q}{n}{q}" for n in names))) for q in ("", '"'))
        assert unparse(bare).replace('"', "") == unparse(quoted).replace('"', ""), bare.source


def test_a_label_that_is_spelt_like_an_unread_count_stays_a_label():
    mission = parse('place a label "2 at A" at a robots 1 at a mission "2 at A"')
    assert [type(node) for node in walk(mission.formula)] == [Label]
    assert type(mission.proposition("2 at A")) is Label


def test_a_rule_that_credits_a_count_is_printed_from_its_data():
    mission = parse(TEAM + "mission 2 at B edits m { start s accept s s -> s credit 2 at B }")
    assert meaning(parse(unparse(mission))) == meaning(mission)


def test_a_by_is_measured_written_out():
    text = "place a label A at a robots {} at a mission " + " * ".join("A" * 20) + " by one"
    assert show(parse(text.format(400)).formula).endswith("by one")
    with pytest.raises(LimitError, match="fewer robots"):
        parse(text.format(100_000))


def test_a_long_chain_of_whiles_is_refused():
    with pytest.raises(LimitError, match="depth"):
        parse("A" + " while B" * 3000)


def test_near_names_a_place_wherever_its_position_is_given():
    world = parse(
        "edge near(0.9, 0) -> a  label A at near(0.1, 0.1)  place a xy 0 0  place b xy 1 0 "
        "robots 1 at near(1, 0.1)  mission A"
    ).world
    assert (edges_of(world), world.labels) == ([("b", "a", 1, 1)], {"A": ("a",)})


def test_a_frame_is_printed_as_positions():
    mission = parse("grid 2 x 2 closed (1,1) robots 1 at (0,0) mission true")
    world = replace(mission.world, frame=Frame(10.0, 20.0, 0.5))
    again = parse(unparse(replace(mission, world=world))).world
    assert again.positions == {"0,0": (10, 20), "1,0": (10.5, 20), "0,1": (10, 19.5)}
    assert again.edges == world.edges


def test_columns_of_a_map_may_be_numbers_or_keywords(tmp_path):
    (tmp_path / "a.csv").write_text("to,from,step,label\na,b,25,3\n")
    (tmp_path / "b.csv").write_text("c,d,7\n")
    text = 'map "a.csv" from to to from time step step 10 cost label\n'
    text += 'map "b.csv" from 2 to 1 cost 3\nmission true'
    assert {("a", "b", 3, 3), ("d", "c", 7, 1)} <= {*edges_of(parse(text, folder=tmp_path).world)}


def test_runs_of_plain_edges_read_as_single_ones_do():
    lines = ["edge a -> b", "edge b <-> 07 cost 2.5", "edge edge -> cost time 3", "edge c -> c"]
    lines += ["edge x <-> a cost 1 time 2", "edge a -> b time 2 cost 4", "edge b -> near"] * 2
    quick, slow = (parse(gap.join([*lines, "mission true"])) for gap in ("\n", " # slow\n"))
    assert meaning(quick) == meaning(slow)
    assert [w.line for w in warnings_of("\n".join([*lines, "robots 1 at a mission true"]))] == [4]
    (found,) = errors("\n".join([*lines, "edge a -> b time 0", *lines, "mission true"]))
    assert (found.line, "at least 1" in said([found])) == (len(lines) + 1, True)


@pytest.mark.parametrize("name", ["warehouse", "farm", "rescue", "patrol", "hotel"])
def test_the_samples_are_clean(name):
    assert warnings_of((SAMPLES / f"{name}.twtl").read_text()) == []


@needs_real
@pytest.mark.parametrize("folder", ["crews", "crowds", "fleets"])
def test_large_teams_round_trip(folder):
    paths = sorted((REAL.parent / "targets" / folder).glob("*.twtl"))
    assert paths
    for mission in map(load, paths):
        assert meaning(parse(unparse(mission))) == meaning(mission)


def test_random_teams_round_trip_and_verify():
    for drawn in islice(missions(None, rules=2), 150 * SCALE):
        mission = parse(drawn.source.replace(" when true ", " "))  # the printer leaves it out
        verify(mission)
        assert meaning(parse(unparse(mission))) == meaning(mission), mission.source


def test_what_is_implied_is_true():
    implied = 0
    for seed, mission in enumerate(islice(missions(("counts", "kinds", "by")), 150 * SCALE)):
        draw, world = random.Random(seed), mission.world
        at = [draw.choice(world.places) for _ in mission.robots]

        def is_met(places, trait, least, at=at, robots=mission.robots):
            return (
                sum(p in places and r.has(trait) for p, r in zip(at, robots, strict=True)) >= least
            )

        true = [x for x in mission.propositions if all(is_met(*d) for d in mission.demands(x))]
        told = draw.sample(true, len(true) // 2)
        (letter,) = letters_of([told], mission)
        assert {*told} <= {*letter} <= {*true}, mission.source
        implied += len(letter) > len(told)
    assert implied > 30 * SCALE
