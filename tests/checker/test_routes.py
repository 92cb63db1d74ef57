"""Random routes, judged, checked and polished, against the brute force."""

import random
from itertools import islice

import pytest
from msgspec.structs import replace

import twtlc
from tests.support import exhaustive
from tests.support.floor import Floor
from tests.support.missions import SCALE, missions
from tests.support.plans import assert_prompt, cost_of
from tests.support.soundness import assert_valid, described
from twtlc.checker.words import Judge
from twtlc.ir.formula import Then, holds, walk
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move, Robot
from twtlc.plans.answer import finished
from twtlc.plans.evaluator import Evaluator

MIXES = {
    "mixed": {},
    "rules": {"rules": 3, "size": 6},
    "clock": {"features": ("clock", "wide_late"), "rules": 3},
    "crowded": {"features": ("capacity", "by"), "rules": 2, "size": 6},
    "past": {"past": True},
}


def wander(mission, chooser):
    """Routes that keep the past and are legal but for capacities, with many waits."""
    floor, robots = Floor(mission, []), []
    fresh = [Robot(each.name, each.start, (), each.kind) for each in mission.robots]
    for r, robot in enumerate(mission.past.robots if mission.past else fresh):
        moves = list(robot.moves)
        while robot.lost is None:
            place, step = (moves[-1].target, moves[-1].arrive) if moves else (robot.start, 0)
            step = max(step, floor.now) + chooser.choice([0, 0, 0, 1, 2, 3])
            if step >= mission.horizon() or not (edges := floor.edges(r, place, step)):
                break
            target, cost, time = chooser.choice(edges)
            arrive = step + time + (time > 1) * chooser.choice([0, 0, 1, 3])
            moves.append(Move(place, target, step, arrive, float(cost)))
        robots.append(replace(robot, moves=tuple(moves)))
    return robots


def cut(mission, robots, finish):
    end = max(finish, mission.past.step if mission.past else 0)
    routes = [replace(r, moves=tuple(m for m in r.moves if m.depart < end)) for r in robots]
    return Plan("feasible", finish=finish, robots=tuple(routes))


def cases(mix):
    for number, mission in enumerate(islice(missions(**MIXES[mix], seed=7), 25 * SCALE)):
        chooser, evaluator = random.Random(number), Evaluator(Judge(mission))
        for _ in range(4):
            yield mission, evaluator, wander(mission, chooser)


@pytest.mark.parametrize("mix", MIXES)
def test_routes_are_judged_and_polished_as_by_brute_force(mix):
    plans = 0
    for mission, evaluator, robots in cases(mix):
        why, last = f"{described(mission)}\n{robots}", mission.horizon()
        readings = exhaustive.readings(
            mission, exhaustive.word_of(mission, cut(mission, robots, last))
        )
        costs = {step: cost_of(mission, cut(mission, robots, step)) for step in readings}
        for step in {*readings, last // 2}:
            verdict = evaluator.check(cut(mission, robots, step))
            assert verdict.cost == pytest.approx(costs.get(step)), why
        valid = {step: cost for step, cost in costs.items() if cost is not None}
        candidate = evaluator.judged(robots, last)
        assert (candidate is not None) == bool(readings), why
        if not valid:
            assert candidate is None or candidate.collides, why
            assert candidate is None or evaluator.polished(candidate).collides, why
            continue
        plans += 1
        assert not candidate.collides, why
        assert candidate.cost == pytest.approx(valid[candidate.finish]), why
        if mission.clock_cost:
            assert candidate.cost == pytest.approx(min(valid.values())), why
        else:
            assert candidate.finish == min(valid, key=lambda s: (readings[s], s)), why
        plan = finished(evaluator.polished(candidate), 0.0, evaluator)
        assert plan.cost <= candidate.cost, why
        assert_valid(mission, plan)
        assert_prompt(mission, plan)
        assert twtlc.check(replace(mission, past=None), plan).cost == plan.cost, why
    assert plans > 8 * SCALE


def test_a_witness_holds_and_without_sequences_or_rules_it_is_enough():
    enough = 0
    for mission, evaluator, robots in cases("mixed"):
        if not (candidate := evaluator.judged(robots, mission.horizon())):
            continue
        needs, word = evaluator.witness(candidate), evaluator.word(robots, candidate.finish)

        def fits(step, letter, needs=needs):
            return all(holds(c, letter) for c, first, last in needs if first <= step <= last)

        assert all(fits(step, letter) for step, letter in enumerate(word)), described(mission)
        nodes = [node for f in (mission.formula, *mission.tasks.values()) for node in walk(f)]
        if not mission.rules and not any(isinstance(node, Then) for node in nodes):
            chooser, names = random.Random(enough), mission.propositions
            for step in chooser.choices(range(len(word)), k=9 * len(word) * bool(names)):
                if fits(step, other := word[step] ^ {chooser.choice(names)}):
                    word[step] = other
            assert exhaustive.readings(mission, word), described(mission)
            enough += 1
    assert enough >= SCALE
