"""When the old plan's bound still holds."""

from msgspec.structs import replace

from twtlc.ir.formula import Count
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Past, Robot
from twtlc.portfolio.seal import seal


def inherited_bound(mission: Mission, old: Plan) -> float:
    """A bound on every plan for a mission with a past; 0 if the old plan gives none.

    The seal shows that the old bound was proved for this very mission, and for no past or for one
    that the new past continues. Delays, detours and closings only take choices away, so each plan
    that is left was a plan then, at no greater cost, and the bound holds for it. A loss is no
    choice that there was, unless the robot could have stayed where it is and never been noticed.
    """
    past = mission.past
    if not (past and old.seal and old.bound and old.stats):
        return 0.0
    step, then = old.replanned.step if old.replanned else 0, None
    pairs = list(zip(past.robots, past.intended, strict=True))
    if old.replanned:
        robots = tuple(replace(robot, lost=before.lost) for robot, before in pairs)
        then = Past(step, robots, old.replanned.closed, charges=old.replanned.charges)
    if past.charges != (then.charges if then else ()):  # A report may raise a charge.
        return 0.0
    if step > past.step or old.seal != seal(
        replace(mission, past=then), old.bound, old.stats.route
    ):
        return 0.0
    lost = [robot for robot, before in pairs if robot.lost != (before.lost if then else None)]
    return old.bound if all(_unnoticed(mission, robot, step) for robot in lost) else 0.0


def _unnoticed(mission: Mission, robot: Robot, since: int) -> bool:
    """Whether losing a robot, no sooner than `since`, is the same as its waiting for ever."""
    world, step = mission.need_world(), robot.lost or 0
    counts = [x for x in map(mission.proposition, mission.propositions) if isinstance(x, Count)]
    if step < since or mission.features or world.has_capacities():
        return False
    if any(each.least is None for each in counts):
        return False
    if robot.moves and robot.moves[-1].arrive > step:
        return True
    place = robot.moves[-1].target if robot.moves else robot.start
    return all(place not in world.labels.get(label, ()) for label in mission.labels)
