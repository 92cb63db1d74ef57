import twtlc
from twtlc.checker.words import Judge
from twtlc.ir.routes import Move, Robot
from twtlc.plans.evaluator import Evaluator


def polished(text, *routes, bound=0.0):
    mission = twtlc.parse(text)
    evaluator = Evaluator(Judge(mission))
    robots = [
        Robot("", start, tuple(Move(*move) for move in moves))
        for start, moves in zip(mission.starts, routes, strict=True)
    ]
    candidate = evaluator.polished(evaluator.judged(robots, mission.horizon()), bound)
    return [[(move.depart, move.arrive) for move in robot.moves] for robot in candidate.robots]


def test_a_robot_waits_where_it_starts_and_not_on_the_edge():
    text = """edge base <-> a time 2   edge far <-> b time 6   label A at a   label B at b
    robots 1 at base, 1 at far   mission [A]^[0,9] * [B]^[0,1]"""
    assert polished(text, [("base", "a", 0, 4)], [("far", "b", 0, 6)]) == [[(2, 4)], [(0, 6)]]


def test_a_robot_waits_on_an_edge_if_both_ends_are_barred():
    text = """edge a -> b time 2   label A at a   label B at b   robots 1 at a
    mission A * H^2 (!A & !B) * [B]^[0,9]"""
    assert polished(text, [("a", "b", 0, 9)]) == [[(0, 4)]]


def test_a_robot_sets_off_no_sooner_than_its_way_is_clear():
    text = """edge a -> b   edge b -> c   label B at b   label C at c   robots 1 at a, 1 at b
    capacity 1   mission H^2 (r2 at B) & [r1 at B & C]^[0,9]"""
    assert polished(text, [("a", "b", 7, 8)], [("b", "c", 5, 6)]) == [[(2, 3)], [(2, 3)]]


def test_a_useless_last_leg_goes_even_if_the_plan_then_meets_its_bound():
    text = """edge s -> a cost 0.1   edge t -> b cost 0.7   label A at a   robots 1 at s, 1 at t
    mission [A]^[0,3]"""
    routes = [("s", "a", 0, 1)], [("t", "b", 0, 1)]
    assert polished(text, *routes, bound=0.1) == [[(0, 1)], []]


def test_a_long_plan_loses_all_its_idle_steps():
    visits = " * ".join(f"[H^2 {'BA'[i % 2]}]^[0,20]" for i in range(300))
    text = f"edge a <-> b time 4   label A at a   label B at b   robots 1 at a   mission {visits}"
    moves = [(*("ab", "ba")[i % 2], 10 * i, 10 * i + 6) for i in range(300)]
    assert polished(text, moves) == [[(6 * i, 6 * i + 4) for i in range(300)]]
