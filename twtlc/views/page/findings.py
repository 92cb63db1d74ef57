"""Running every stage for the report, as far as limits and time allow."""

from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from twtlc import api
from twtlc.errors import Interrupted, LimitError, OutOfTimeError
from twtlc.ir.analysis import Explanation
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.limits import overtime, seconds_left, within
from twtlc.pipeline import Pipeline, Source
from twtlc.views.pictures.routes import Checked

_GRACE = 2.0
"""Seconds that the automata get even if the search has used all the time."""


@dataclass
class Findings:
    """What the stages made. `stopped` says, for a stage that made nothing, why not."""

    mission: Mission
    plan: Plan | None = None
    given: bool = False
    """Whether the plan was handed in, and so not searched for."""
    checked: Checked | None = None
    explanation: Explanation | None = None
    automata: dict[str, Automata] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    stopped: dict[str, str] = field(default_factory=dict)
    interrupted: bool = False
    """Whether Ctrl-C stopped a stage after there was a plan to show."""


def examine(
    mission: Mission, time_limit: float | None = None, plan: Plan | None = None
) -> Findings:
    """Solve first, as the plan matters most; then build the automata, which solving may skip."""
    found = Findings(mission, plan, given=plan is not None)
    with within(time_limit):
        if plan:
            found.stopped["solve"] = "Not run, as the plan was given."
        elif mission.world and mission.team:
            with within(seconds_left() * 0.9):
                _solve(found)
        else:
            lack = "robots" if mission.world else "world"
            found.stopped["solve"] = f"The mission has no {lack}, so there is nothing to plan."
        if found.plan and (found.given or found.plan.robots is not None):
            with overtime(inf):
                found.checked = Checked(mission, found.plan)
        with overtime(_GRACE):
            _translate(found)
    return found


def _solve(found: Findings) -> None:
    try:
        found.plan = api.solve(found.mission)
    except LimitError as error:
        found.stopped["solve"] = _past_limit(error)
    except Interrupted as stop:
        if not isinstance(stop.result, Plan) or stop.result.robots is None:
            raise
        found.plan, found.interrupted = stop.result, True
    if found.plan and found.plan.status == "infeasible":
        with suppress(LimitError, OutOfTimeError):
            found.explanation = api.explain(found.mission)


def _translate(found: Findings) -> None:
    pipeline = Pipeline()
    source: Source = found.mission
    for name in ("dfa", "product", "guards"):
        if found.interrupted or found.stopped.keys() - {"solve"}:
            found.stopped[name] = "Not run, as the stage before it stopped."
            continue
        try:
            source = found.automata[name] = getattr(pipeline, name)(source)
        except LimitError as error:
            found.stopped[name] = _past_limit(error)
        except OutOfTimeError:
            found.stopped[name] = "Stopped by the time limit."
        except MemoryError:
            found.stopped[name] = "Stopped: out of memory."
        except KeyboardInterrupt:
            if not found.checked:
                raise
            found.stopped[name], found.interrupted = "Stopped by Ctrl-C.", True
        found.seconds[name] = pipeline.seconds[name]


def _past_limit(error: LimitError) -> str:
    cause = error.diagnostics[0]
    return f"Stopped: {cause.message}{'; ' * bool(cause.fix)}{cause.fix}."
