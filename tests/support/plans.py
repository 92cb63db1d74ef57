"""What every plan must satisfy, judged by brute force."""

from msgspec.structs import replace

from tests.support import exhaustive
from tests.support.soundness import assert_valid, described


def spot(robot, step):
    """The place where a robot stands, or the number of the move that it is making."""
    if robot.lost is not None and step > robot.lost:
        return None
    place = robot.start
    for number, move in enumerate(robot.moves):
        if move.depart < step < move.arrive:
            return number
        if move.arrive <= step:
            place = move.target
    return place


def without_step(plan, step):
    def earlier(move):
        return replace(
            move,
            depart=move.depart - (move.depart >= step),
            arrive=move.arrive - (move.arrive >= step),
        )

    def sooner(x):
        return replace(x, start=x.start - (x.start >= step), end=x.end - (x.end >= step))

    robots = tuple(
        replace(x, moves=tuple(map(earlier, x.moves)), actions=tuple(map(sooner, x.actions)))
        for x in plan.robots
    )
    return replace(plan, robots=robots, finish=plan.finish - 1)


def with_move(plan, r, m, **times):
    robot = plan.robots[r]
    moves = (*robot.moves[:m], replace(robot.moves[m], **times), *robot.moves[m + 1 :])
    robots = (*plan.robots[:r], replace(robot, moves=moves), *plan.robots[r + 1 :])
    return replace(plan, robots=robots)


def cost_of(mission, plan):
    """What a plan costs by brute force; None if it is not valid."""
    try:
        control, revision = exhaustive.plan_costs(mission, plan)
    except AssertionError:
        return None
    return control + exhaustive.exact(mission.weight) * revision


def slack(mission, r, move):
    """How long a robot waits on an edge. Of edges with the move's cost, it is on the slowest."""
    robot, span = mission.robots[r], move.arrive - move.depart
    times = [
        edge.time * robot.time
        for edge in mission.world.edges
        if (edge.source, edge.target) == (move.source, move.target)
        and robot.has(edge.only)
        and exhaustive.exact(edge.cost) * exhaustive.exact(robot.cost)
        == exhaustive.exact(move.cost)
    ]
    return span - max(time for time in times if time <= span)


def assert_prompt(mission, plan):
    """No idle step can be cut, and no wait on an edge can move to either end."""
    cost, now = cost_of(mission, plan), mission.past.step if mission.past else 0

    def assert_spoilt(changed, why):
        other = cost_of(mission, changed)
        assert other is None or other > cost, f"{why}\n{described(mission)}\n{plan.robots}"

    for step in range(now + 1, plan.finish + 1):
        if all(spot(robot, step) == spot(robot, step - 1) for robot in plan.robots):
            assert_spoilt(without_step(plan, step), f"step {step} is idle")
    for r, robot in enumerate(plan.robots):
        for m, move in enumerate(robot.moves):
            if move.arrive > now and robot.lost is None and (wait := slack(mission, r, move)):
                for steps in {1, wait}:
                    hovers = f"{robot.name} waits on an edge in {move}"
                    assert_spoilt(with_move(plan, r, m, depart=move.depart + steps), hovers)
                    assert_spoilt(with_move(plan, r, m, arrive=move.arrive - steps), hovers)


def assert_best(mission, plan, cost):
    """`plan` is right for a mission whose optimum is `cost`."""
    status = "infeasible" if cost is None else "optimal"
    assert (plan.status, plan.cost) == (status, cost), described(mission)
    if cost is not None:
        assert_valid(mission, plan)
        for letter, true in zip(plan.word, exhaustive.word_of(mission, plan), strict=True):
            assert set(true) <= set(letter), described(mission)
            assert set(letter) & set(mission.world.labels) <= set(true), described(mission)
        assert sum(used.cost for used in plan.relaxations) == plan.revision_cost
        assert_prompt(mission, plan)
