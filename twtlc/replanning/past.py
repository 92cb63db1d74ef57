"""From a plan or a log, and what has gone wrong, to a past that is possible in the world."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.checker.batteries import first_flat
from twtlc.checker.capacity import first_collision
from twtlc.checker.cargo import require_actions
from twtlc.checker.driving import InvalidError, Roads
from twtlc.checker.plans import in_team_order, warn_of_lingering
from twtlc.checker.words import Judge
from twtlc.errors import Diagnostic, InputError, warn
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Closing, Past, Robot
from twtlc.ir.text import listed, quote, unquote
from twtlc.limits import require
from twtlc.plans.evaluator import Evaluator
from twtlc.replanning.names import closings
from twtlc.replanning.news import Statements, gauges, with_additions
from twtlc.sources.report import code, suggest


class Events(NamedTuple):
    """What has happened at the step of a replanning."""

    closed: Iterable[object] = ()
    lost: Iterable[str] = ()
    charges: Mapping[str, float] = {}
    added: Iterable[Statements] = ()


def continued(
    mission: Mission, plan: Plan, at: int, events: Events, log: Plan | None = None, file: str = ""
) -> Mission:
    """The mission with a past: what `log`, or else `plan`, did before step `at`.

    `file` is where that was read from.
    """
    if mission.past:
        fix = "give the mission as it was parsed; the plan carries what was lost or closed"
        raise InputError(Diagnostic("this mission already has a past", mission.file, fix=fix))
    require("horizon", at, f"the past has {at:,} steps")
    before = [each.replanned for each in (plan, log) if each and each.replanned]
    additions = max((each.added for each in before), key=len, default=())
    earlier = [closing for each in before for closing in each.closed]
    charges = gauges(mission, (x for each in before for x in each.charges), events.charges, at)
    mission.need_world()
    mission, added = with_additions(mission, additions, events.added, at)
    intended = _team(mission, plan, "" if log else file)
    written = _team(mission, log, file) if log else intended
    losses = _losses(mission, [intended, written], events.lost, at)
    steps = [(x.step, f"the charge of {x.robot} was reported") for x in charges]
    steps += [(each.step, "the mission was added to") for each in added]
    _require_no_return(mission, earlier, losses, steps, at, file)
    shut: dict[tuple[str, str | None], Closing] = {}
    for closing in [*earlier, *closings(mission.need_world(), events.closed, at)]:
        shut.setdefault((closing.place, closing.target), closing)
    routes = [
        Robot(each.name, each.start, robot.moves, each.kind, step, robot.actions)
        for each, robot, step in zip(mission.robots, written, losses, strict=True)
    ]
    try:
        done = _done(mission, routes, at, shut.values())
        past = Past(at, tuple(done), tuple(shut.values()), tuple(intended), charges, added)
        _require_no_collision(mission, past, plan.finish)
    except InvalidError as reason:
        fix = _fix(mission, routes, at)
        raise InputError(Diagnostic(f"this past is impossible: {reason}", file, fix=fix)) from None
    _check_charges(mission, past, file)
    return replace(mission, past=past)


def _check_charges(mission: Mission, past: Past, file: str) -> None:
    """Refuse a report from a robot that was gone, and warn of a battery that has gone flat."""
    lost = {robot.name: robot.lost for robot in past.robots if robot.lost is not None}
    for each in past.charges:
        if each.step > (step := lost.get(each.robot, each.step)):
            cannot = f"cannot set the charge of {code(each.robot)}"
            raise InputError(f"{cannot}: it was lost at step {step}")
    if flat := first_flat(mission, past.robots, past.step, past.charges):
        message = f"in this past {flat.describe(past.robots)}, so a plan has to finish sooner"
        fix = f"report its charge, even if it is 0: --charge {past.robots[flat.member].name}=LEVEL"
        warn(Diagnostic(message, file, fix=fix))


def _team(mission: Mission, plan: Plan, file: str) -> list[Robot]:
    """The routes in the team's order, under the plan's names. A robot without one has waited."""
    if plan.robots is None:
        message = f"there are no routes to replan from: the status is {plan.status}"
        raise InputError(Diagnostic(message, file, fix="give the last plan that was followed"))
    named = {(robot.name, robot.start) for robot in plan.robots}
    missing = [each for each in mission.robots if (each.name, each.start) not in named]
    if len(missing) + len(plan.robots) != len(mission.robots):  # The names differ, so go by starts.
        spare, missing = Counter(robot.start for robot in plan.robots), []
        for each in mission.robots:
            spare[each.start] -= 1
            missing += [each] * (spare[each.start] < 0)
    idle = [Robot(each.name, each.start, ()) for each in missing]
    try:
        robots = in_team_order(Judge(mission), [*plan.robots, *idle])
    except InvalidError as reason:
        fix = "leave the team in the mission as it started, and name a robot that is gone as lost"
        message = f"these routes are not the team's: {reason}"
        raise InputError(Diagnostic(message, file, fix=fix)) from None
    if idle:
        names = [robot.name for robot in idle]
        who = listed(names if len(names) < 7 else [*names[:5], "others"])
        warn(Diagnostic(f"there is no route for {who}: taken to have waited at the start", file))
    return robots


def _losses(
    mission: Mission, teams: list[list[Robot]], lost: Iterable[str], at: int
) -> list[int | None]:
    """The step at which each robot was lost. A name is the plan's before it is the mission's."""
    members = {each.name: member for member, each in enumerate(mission.robots)}
    members |= {robot.name: member for team in teams for member, robot in enumerate(team)}
    steps = [
        min((robot.lost for robot in routes if robot.lost is not None), default=None)
        for routes in zip(*teams, strict=True)
    ]
    for name in lost:
        name = unquote(name) if name not in members and name[:1] == name[-1:] == '"' else name
        if (member := members.get(name)) is None:
            fix = suggest(name, members)
            raise InputError(Diagnostic(f"cannot lose {code(name)}: no such robot", fix=fix))
        steps[member] = at if steps[member] is None else steps[member]
    return steps


def _require_no_return(
    mission: Mission,
    closed: list[Closing],
    losses: list[int | None],
    others: list[tuple[int, str]],
    at: int,
    file: str,
) -> None:
    events = others + [
        (each.step, f"{quote(each.place)} was closed") for each in closed if not each.target
    ]
    events += [(each.step, "an edge was closed") for each in closed if each.target]
    events += [
        (step, f"{r.name} was lost") for r, step in zip(mission.robots, losses, strict=True) if step
    ]
    if events and (last := max(events))[0] > at:
        message = f"cannot replan at step {at}, as {last[1]} later, at step {last[0]}"
        fix = f"replan at step {last[0]} or later, or from an earlier plan"
        raise InputError(Diagnostic(message, file, fix=fix))


def _done(mission: Mission, routes: list[Robot], at: int, closed: Iterable[Closing]) -> list[Robot]:
    """The moves and actions that begin before `at`, as they are read. May raise `InvalidError`."""
    roads, written = Roads(mission), []
    for member, robot in enumerate(routes):
        moves = [move for move in robot.moves if move.depart < at]
        # A move that is under way has not arrived yet, so too hopeful an arrival is no error.
        if moves and (last := moves[-1]).arrive > at:
            ways = roads.ways(member, last.source, last.target)
            times = [w.time for w in ways if w.cost == last.cost] or [w.time for w in ways]
            moves[-1] = replace(last, arrive=max(last.arrive, last.depart + min(times, default=0)))
        written.append(Robot(robot.name, robot.start, tuple(moves)))
    read, done = roads.driven(written), []
    warn_of_lingering(written, read)
    for robot, said, meant in zip(routes, written, read, strict=True):
        # A robot that was said to linger may not have set off at all.
        end = at if robot.lost is None else robot.lost
        waits = meant.moves and said.moves[-1].depart < end <= meant.moves[-1].depart
        actions = tuple(action for action in robot.actions if action.start < at)
        done.append(
            replace(robot, moves=meant.moves[:-1] if waits else meant.moves, actions=actions)
        )
    require_actions(mission, done := roads.driven(done, closed))
    return done


def _require_no_collision(mission: Mission, past: Past, finish: int | None) -> None:
    """Capacities bind only up to the finish, so a plan may leave robots heading for one place."""
    world = mission.need_world()
    if collision := first_collision(world, past.robots, past.step):
        over = finish is not None and finish < collision.step
        judge = Judge(replace(mission, past=past))
        if not (over and Evaluator(judge).judged(past.robots, collision.step - 1)):
            raise InvalidError(collision.describe(past.robots, world))


def _fix(mission: Mission, routes: Sequence[Robot], at: int) -> str:
    places = set(mission.need_world().places)
    visited = (move.target for robot in routes for move in robot.moves if move.depart < at)
    if (gone := next((place for place in visited if place not in places), None)) is None:
        return ""
    if mission.closures:
        return f"if {code(gone)} closed during the run, name it to `replan`, not in the mission"
    return suggest(gone, mission.need_world().places)
