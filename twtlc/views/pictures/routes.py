"""A plan's robots, grouped into parties that travel together."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from twtlc.checker.plans import check_plan, observe
from twtlc.checker.words import Judge
from twtlc.errors import InputError
from twtlc.ir.base import number
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move, Robot
from twtlc.ir.text import plural, quote, shorten
from twtlc.views.pictures.style import EDIT, FAILURE, MUTED, ROUTES, Line


class Party(NamedTuple):
    """Robots with one route. `robot` is the first of them."""

    name: str
    robot: Robot
    size: int
    colour: str
    dashes: str


def parties(robots: Sequence[Robot]) -> list[Party]:
    """Those that move, each with a colour and a line of its own, then those that never do."""
    together: dict[tuple[str, tuple[Move, ...]], list[Robot]] = defaultdict(list)
    for robot in robots:
        together[robot.start, robot.moves].append(robot)
    found = []
    for index, group in enumerate(sorted(together.values(), key=lambda each: not each[0].moves)):
        names = [shorten(robot.name, 16) for robot in group[:2]]
        name = ", ".join(names) if len(group) <= 2 else f"{names[0]} and {len(group) - 1:,} more"
        colour = ROUTES[index % len(ROUTES)] if group[0].moves else MUTED
        dashes = ("solid", "dashed", "dotted")[index // len(ROUTES) % 3]
        found.append(Party(name, group[0], len(group), colour, dashes))
    return found


def routes_of(plan: Plan) -> tuple[Sequence[Robot], int]:
    """The robots and the finish of a plan that has them."""
    if plan.robots is None or plan.finish is None:
        raise InputError(f"there is no plan to draw: the status is {plan.status}")
    return plan.robots, plan.finish


def observed(mission: Mission, plan: Plan) -> list[frozenset[str]]:
    """The word that the routes show in the mission's world, whatever the plan says it is."""
    world = mission.need_world()
    robots, finish = routes_of(plan)
    places = set(world.places)
    for robot in robots:
        for place in (robot.start, *(end for m in robot.moves for end in (m.source, m.target))):
            if place not in places:
                raise InputError(f"the plan uses {quote(place)}, which is no place of this world")
    if finish > mission.horizon():
        raise InputError(f"the plan lasts past step {mission.horizon()}, the mission's horizon")
    return observe(world.letters(), robots, finish)


class Outcome(NamedTuple):
    """What the checker says of a plan, for a caption, and the step at which its word fails."""

    notes: list[Line]
    fails_at: int | None = None


def outcome(mission: Mission, plan: Plan) -> Outcome:
    """Check a plan, which may have been edited, so that a picture never vouches for a bad one."""
    word, judge = observed(mission, plan), Judge(mission)
    robots, finish = routes_of(plan)
    validity = check_plan(judge, robots, finish)
    if validity.cost is None:
        reason = Line(f"✗ The plan is not valid: {validity.reason}.", FAILURE)
        return Outcome([reason], judge.fails_at(word))
    summary = f"The plan costs {number(validity.cost)} and finishes at step {finish}."
    used = validity.relaxations or ()
    notes = [Line(summary), *(Line(f"{r.text} (+{number(r.cost)})", EDIT) for r in used[:6])]
    return Outcome(
        notes + [Line(f"and {plural(len(used) - 6, 'more edit')}", EDIT)] * (len(used) > 6)
    )


def last_place(robot: Robot, step: int) -> str:
    """Where a robot stands at `step`, or the place that it has last left."""
    return robot.stays(step)[-1][0]
