"""`replan` on small missions whose answers are worked out by hand."""

import json
import runpy
from itertools import pairwise

import pytest
from msgspec.structs import replace

import twtlc
from tests.support.cli import run, run_json
from tests.support.paths import SAMPLES
from twtlc.ir.routes import Closing

RING = """
edge base <-> hall  edge hall <-> lab  edge base <-> "back yard" cost 2 time 2
edge "back yard" <-> lab cost 2  edge lab -> roof
place base xy 0 0  place hall xy 1 0  place lab xy 2 0
label A at lab  robots 2 at base
task visit = [A]^[0,3]  mission visit  relax visit late 2 cost 5
"""
GRID = "grid 5 x 3  label A at (4,1)  robots 1 at (0,1)  mission [A]^[0,9]"


@pytest.fixture(scope="module")
def ring():
    mission = twtlc.parse(RING)
    return mission, twtlc.solve(mission)


def log(*routes, starts=("base", "base")):
    """Each route is a list of (from, to, depart, arrive)."""
    keys = "from", "to", "depart", "arrive"
    return {
        "robots": [
            {
                "name": f"r{n}",
                "start": start,
                "moves": [dict(zip(keys, m, strict=True)) for m in ms],
            }
            for n, (start, ms) in enumerate(zip(starts, routes, strict=True), 1)
        ]
    }


def paths(plan):
    return [[move.target for move in robot.moves] for robot in plan.robots]


def test_what_changed_is_said(ring):
    plan = twtlc.replan(*ring, 1, closed="hall -> lab")
    assert (plan.status, plan.cost, plan.finish) == ("optimal", 10, 4)
    changes = plan.replanned
    assert (changes.step, changes.closed) == (1, (Closing(1, "hall", "lab"),))
    assert (changes.rerouted, changes.extra_cost) == (("r1", "r2"), 8)
    assert [each.late for each in changes.given_up] == [1]
    again = twtlc.replan(ring[0], plan, 2)
    assert (again.robots, again.replanned.closed) == (plan.robots, changes.closed)
    assert (again.replanned.given_up, again.replanned.rerouted) == ((), ())


def test_what_was_lost_stays_lost_and_time_does_not_run_backwards(ring):
    plan = twtlc.replan(*ring, 1, lost=["r1"])
    assert (plan.cost, paths(plan)) == (3, [["hall"], ["hall", "lab"]])
    assert twtlc.replan(ring[0], plan, 2, lost="r1").robots[0].lost == 1
    assert twtlc.replan(ring[0], plan, 2, lost="r2").status == "infeasible"
    with pytest.raises(twtlc.InputError, match="at step 0, as r1 was lost later, at step 1"):
        twtlc.replan(ring[0], plan, 0)


@pytest.mark.parametrize(("at", "cost"), [(2, 2), (3, 7), (4, 12), (5, None), (10**6, None)])
def test_a_missed_deadline_can_be_bought(ring, at, cost):
    plan = twtlc.replan(ring[0], log([("base", "hall", 0, 1)], []), at)
    assert plan.cost == cost


def test_a_robot_under_way_may_arrive_at_any_later_step(ring):
    slow = twtlc.replan(ring[0], log([("base", "back yard", 0, 7)], []), 1, closed=["hall"])
    assert (slow.cost, slow.robots[0].moves[0].arrive) == (4, 2)


def test_a_lingering_move_has_not_set_off(ring):
    with pytest.warns(twtlc.MissionWarning, match="taken to wait at base"):
        plan = twtlc.replan(ring[0], log([("base", "hall", 0, 3)], []), 1, closed=["hall"])
    assert sorted(paths(plan)) == [[], ["back yard", "lab"]]


def test_later_moves_are_ignored_even_if_impossible(ring):
    moves = [("base", "hall", 1, 2), ("roof", "nowhere", 2, 2)]
    assert twtlc.replan(ring[0], log(moves, []), 2).cost == 2


@pytest.mark.parametrize(
    ("more", "routes", "cause"),
    [
        ("", [[("base", "lab", 0, 1)], []], "r1 leaves base at step 0 for lab, but no edge"),
        ("", [[], [("base", "back yard", 0, 1)]], "r2 leaves base at step 0 .* takes 2 steps"),
        ("", [[("hall", "lab", 1, 2)], []], "r1 leaves hall at step 1, but it is at base"),
        ("closed hall for r2", [[], [("base", "hall", 0, 1)]], "r2 .* hall is closed for r2"),
        ("closed hall", [[("base", "hall", 0, 1)], []], "r1 .* no edge.*\n.*not in the mission"),
        ("capacity 1 at hall", [[("base", "hall", 0, 1)]] * 2, "r1 and r2 collide at step 1"),
    ],
)
def test_an_impossible_past_names_the_move(more, routes, cause):
    with pytest.raises(twtlc.InputError, match=f"impossible: {cause}"):
        twtlc.replan(twtlc.parse(RING + more), log(*routes), 2)


def test_robots_may_meet_after_the_finish():
    text = "edge a -> c time 3  edge b -> c time 3  capacity 1  label A at a, b"
    mission = twtlc.parse(f"{text}  robots 1 at a, 1 at b  mission [!A]^[0,1] | [false]^[0,9]")
    plan = twtlc.solve(mission)
    assert twtlc.replan(mission, plan, 5).robots == plan.robots


def test_an_edited_mission_does_not_inherit_the_proof(ring):
    assert twtlc.replan(*ring, 0, method="resume").status == "optimal"
    edited = twtlc.parse(RING + "edge base -> lab cost 0.5")
    assert twtlc.replan(edited, ring[1], 0, method="resume").status == "feasible"
    assert twtlc.replan(edited, ring[1], 0).cost == 0.5
    assert twtlc.replan(ring[0], replace(ring[1], bound=4.0), 0, method="resume").bound == 0


def test_a_robot_may_join_the_team(ring):
    with pytest.warns(twtlc.MissionWarning, match="no route for extra"):
        plan = twtlc.replan(twtlc.parse(RING + "robot extra at hall"), ring[1], 0)
    assert paths(plan) == [[], [], ["lab"]]
    with pytest.raises(twtlc.InputError, match="not the team's"):
        twtlc.replan(twtlc.parse(RING.replace("robots 2", "robots 1")), ring[1], 0)


@pytest.mark.parametrize("method", ["resume", "exact"])
def test_robots_stay_on_their_routes_where_that_costs_no_more(method):
    text = "grid 4 x 4  label A at (3,3)  label B at (3,0)  robots 3 at (0,0)"
    mission = twtlc.parse(f"{text}  mission [A & B]^[0,8]")

    def route(*cells):
        return [(a, b, n + 1, n + 2) for n, (a, b) in enumerate(pairwise(cells))]

    zigzag = route("0,0", "0,1", "1,1", "1,2", "2,2", "2,3", "3,3")
    old = log([], route("0,0", "1,0", "2,0", "3,0"), zigzag, starts=["0,0"] * 3)
    plan = twtlc.replan(mission, old, 1, method=method)
    assert (plan.cost, plan.replanned.rerouted) == (9, ())
    plan = twtlc.replan(mission, old, 1, closed=["2,2"], method=method)
    assert (plan.cost, plan.replanned.rerouted) == (9, ("r3",))


@pytest.mark.parametrize(
    ("text", "item", "closed"),
    [
        *((RING, x, ["back yard"]) for x in ["back yard", '"back yard"']),
        (RING, "hall, lab", ["hall", "lab"]),
        (RING, "near(1.1, 0.2)", ["hall"]),
        *((RING, x, ["base>back yard"]) for x in ["base->back yard", ("base", "back yard")]),
        (RING, 'lab <-> "back yard"', ["lab>back yard", "back yard>lab"]),
        (RING, "lab <-> roof", ["lab>roof"]),
        *((GRID, x, ["2,1"]) for x in ["2,1", "(2,1)", "2, 1", (2, 1)]),
        *((GRID, x, ["2,1>3,1"]) for x in ["2,1 -> 3,1", "(2,1) -> 3,1", ((2, 1), (3, 1))]),
        (GRID, "(2,0)..(2,1)", ["2,0", "2,1"]),
        ("edge 1 -> 2  label A at 2  robots 1 at 1  mission [A]^[0,2]", (1, 2), ["1>2"]),
    ],
)
def test_ways_to_name_what_is_closed(text, item, closed):
    mission = twtlc.parse(text)
    idle = log(*[[]] * len(mission.starts), starts=mission.starts)
    past = twtlc.with_past(mission, idle, 0, closed=[item]).past
    assert [">".join(filter(None, [c.place, c.target])) for c in past.closed] == closed


@pytest.mark.parametrize(
    ("flags", "error"),
    [
        (["--closed", "hal"], "did you mean `hall`?"),
        (["--closed", "back yrd"], 'did you mean `"back yard"`?'),
        (["--closed", "A"], "it is a label"),
        (["--closed", "roof -> lab"], "the edge runs the other way"),
        *((["--closed", x], "no place and no edge") for x in ["", " ", "& hall", "at hall"]),
        *((["--closed", x], "no place and no edge") for x in ["hall -> ", "hall for r1"]),
        (["--closed", "hall robots 1 at lab"], "no place and no edge"),
        (["--closed", "near(90, 90)"], "far from any"),
        (["--lost", "R1"], "did you mean `r1`?"),
        (["--at", "99999999999"], "past the limit"),
    ],
)
def test_bad_flags(tmp_path, ring, flags, error):
    twtlc.write(ring[1], plan := tmp_path / "plan.json")
    assert error in run("replan", "-", plan, "--at", 1, *flags, stdin=RING, code=2).stderr


def test_the_command(tmp_path):
    mission, first, second, done = (tmp_path / x for x in ("m.twtl", "1.json", "2.json", "l.json"))
    mission.write_text(RING)
    run("solve", mission, "-o", first)
    shown = run("replan", mission, first, "--at", 1, "--lost", "r1", "-o", second).stdout
    assert "lost" in shown
    assert run_json("check", mission, second)["cost"] == 3
    done.write_text(json.dumps(log([("base", "hall", 2, 3)], [])))
    late = run_json("replan", mission, first, "--at", 3, "--log", done, "--lambda", 2)
    assert (late["cost"], late["replanned"]["extra_cost"]) == (12, 10)
    flags = "replan", mission, second, "--at", 1, "--closed", "lab"
    assert "no plan: " in run(*flags, code=1).stdout
    result = run(*flags, "--json", code=1)
    assert json.loads(result.stdout)["status"] == "infeasible"
    assert "no plan: " in result.stderr


def test_the_worked_loop_ends_with_what_the_floor_did():
    mission, plan, floor = runpy.run_path(SAMPLES / "replanning_loop.py")["run"]()
    assert twtlc.check(mission, plan).valid
    done = [[move["to"] for move in robot["moves"]] for robot in floor.log()["robots"]]
    assert paths(plan) == done
    assert (len(plan.replanned.closed), [r.lost for r in plan.robots]) == (1, [6, None, None])


def test_like_robots_keep_their_own_errands_when_the_search_deals_them_anew():
    spokes = " ".join(f"edge hub -> {x}  label {x.upper()} at {x}" for x in "abcd")
    text = f"{spokes}  edge hub -> side  edge side -> d  robots 4 at hub"
    mission = twtlc.parse(f"{text}  mission [A & B & C & D]^[0,3]")
    for order in "abcd", "cadb", "dcba":
        old = log(*[[("hub", x, 0, 1)] for x in order], starts=["hub"] * 4)
        plan = twtlc.replan(mission, old, 0, closed=["hub -> d"], method="exact")
        assert plan.replanned.rerouted == (f"r{order.index('d') + 1}",)


@pytest.mark.parametrize("given", [dict, json.dumps])
def test_a_log_need_not_foresee_an_arrival(ring, given):
    done = log([("base", "back yard", 0, None)], [])
    for _ in range(2):
        plan = twtlc.replan(*ring, 1, log=given(done), closed=["hall"])
        assert (plan.cost, plan.robots[0].moves[0].arrive) == (4, 2)
        done["robots"][0]["moves"][0].pop("arrive", None)


def test_a_missions_own_past_is_not_dropped(ring):
    with pytest.raises(twtlc.InputError, match="already has a past"):
        twtlc.replan(twtlc.with_past(*ring, 1, closed=["lab"]), ring[1], 1)
