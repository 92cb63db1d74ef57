"""What arrives in the middle of a run: reports of charge, and more statements."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.base import number
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Addition, Gauge
from twtlc.limits import amount
from twtlc.sources.report import code, suggest
from twtlc.syntax import added


class Statements(NamedTuple):
    """Text to add to a mission, and where it came from."""

    text: str
    file: str
    folder: Path = Path()


def with_additions(
    mission: Mission, earlier: Sequence[Addition], new: Iterable[Statements] = (), at: int = 0
) -> tuple[Mission, tuple[Addition, ...]]:
    """A mission with what a plan says was added to it, and then what is added at step `at`."""
    kept = list(earlier)
    for n, each in enumerate(earlier, 1):
        mission = added(mission, each.text, each.step, file=f"<addition {n} of the plan>")[0]
    for text, file, folder in new:
        mission, whole = added(mission, text, at, file=file, folder=folder)
        kept.append(Addition(at, whole))
    return mission, tuple(kept)


def as_planned(mission: Mission, plan: Plan) -> Mission:
    """The mission that a plan answers: with all that had been added when it was made."""
    if mission.past or not plan.replanned:
        return mission
    return with_additions(mission, plan.replanned.added)[0]


def gauges(
    mission: Mission, earlier: Iterable[Gauge], levels: Mapping[str, float], at: int
) -> tuple[Gauge, ...]:
    """The charges that were reported before, and those for step `at`."""
    team, found = {robot.name: robot for robot in mission.robots}, list(earlier)
    for name, level in levels.items():
        cannot, level = f"cannot set the charge of {code(name)}", amount("a charge", level)
        if name not in team:
            raise InputError(Diagnostic(f"{cannot}: no such robot", fix=suggest(name, team)))
        if (full := team[name].battery) is None:
            raise InputError(Diagnostic(f"{cannot}: it has no battery", fix="give its kind one"))
        if level > full:
            raise InputError(f"{cannot} to {number(level)}: its battery holds {number(full)}")
        found.append(Gauge(name, at, level))
    return tuple({(each.robot, each.step): each for each in found}.values())
