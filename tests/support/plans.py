"""What every plan must satisfy, judged by brute force."""

from msgspec.structs import replace

import twtlc
from tests.support import exhaustive


def spot(robot, step):
    """The place where a robot stands, or the number of the move that it is making."""
    place = robot.start
    for number, move in enumerate(robot.moves):
        if move.depart < step < move.arrive:
            return number
        if move.arrive <= step:
            place = move.target
    return place


def word_of(mission, plan):
    labels = mission.world.labels.items()
    spots = [{spot(robot, step) for robot in plan.robots} for step in range(plan.finish + 1)]
    return tuple(tuple(sorted(x for x, at in labels if here & set(at))) for here in spots)


def without_step(plan, step):
    def earlier(move):
        return replace(
            move,
            depart=move.depart - (move.depart >= step),
            arrive=move.arrive - (move.arrive >= step),
        )

    robots = tuple(replace(robot, moves=tuple(map(earlier, robot.moves))) for robot in plan.robots)
    return replace(plan, robots=robots, finish=plan.finish - 1)


def assert_prompt(mission, plan):
    """No idle step can be cut, and no robot can set off a step sooner."""

    def assert_worse(changed):
        verdict = twtlc.check(mission, changed)
        assert (
            not verdict.valid
            or verdict.revision_cost > plan.revision_cost
            or verdict.cost > plan.cost
        )

    for step in range(1, plan.finish + 1):
        if all(spot(robot, step) == spot(robot, step - 1) for robot in plan.robots):
            assert_worse(without_step(plan, step))
    for r, robot in enumerate(plan.robots):
        for m, move in enumerate(robot.moves):
            moves = (*robot.moves[:m], replace(move, depart=move.depart - 1), *robot.moves[m + 1 :])
            robots = (*plan.robots[:r], replace(robot, moves=moves), *plan.robots[r + 1 :])
            assert_worse(replace(plan, robots=robots))


def assert_best(mission, plan, cost):
    """`plan` is right for a mission whose optimum is `cost`."""
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost), (
        mission.source
    )
    if cost is not None:
        assert plan.word == word_of(mission, plan)
        reading = exhaustive.cheapest_reading(mission, plan.word)
        assert reading == (exhaustive.exact(plan.revision_cost), plan.finish), mission.source
        assert plan.control_cost == sum(move.cost for robot in plan.robots for move in robot.moves)
        assert sum(used.cost for used in plan.relaxations) == plan.revision_cost
        assert_prompt(mission, plan)
