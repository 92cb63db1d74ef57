"""Why a mission has no plan, and what would give it one."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from twtlc.analysis import conflict, repairs
from twtlc.analysis.parts import has_plan, offsets, parts_of, shrink
from twtlc.errors import InputError, MissionWarning, OutOfTimeError
from twtlc.ir.analysis import Explanation, Part, Repair
from twtlc.ir.formula import Formula
from twtlc.ir.mission import Mission
from twtlc.ir.rules import Machine
from twtlc.limits import seconds_left, within
from twtlc.search.loop import Search
from twtlc.syntax import parse, unparse

_REPAIRS: list[tuple[Any, Callable[[Mission, repairs.Parser], repairs.Edits]]] = [
    ("deadline", repairs.later_deadlines),
    ("robots", repairs.more_robots),
    ("reopen", repairs.reopened),
    ("drop", repairs.dropped_parts),
]
_SECONDS_EACH = 20


def explain(mission: Mission) -> Explanation:
    """The conflict and the repairs. Raises if time runs out before it is known there is no plan."""
    mission.need_world()
    if has_plan(mission):
        return Explanation(feasible=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MissionWarning)
        return _explain(_with_text(mission))


def _reparse(mission: Mission, text: str) -> Mission:
    edited = parse(text, file=mission.file, folder=Path(mission.file).parent)
    return replace(edited, weight=mission.weight)


def _with_text(mission: Mission) -> Mission:
    """The mission with a text that means exactly it: its own, or else a printed one."""
    with suppress(InputError):
        if _reparse(mission, mission.source) == mission:
            return mission
    return _reparse(mission, unparse(mission))


def _explain(mission: Mission) -> Explanation:
    parts = parts_of(mission)
    culprits: Sequence[Formula | Machine] = parts
    reason, complete = "the team cannot meet all of these parts", False
    with suppress(OutOfTimeError), within(min(seconds_left() / 2, 3 * _SECONDS_EACH)):
        if has_plan(conflict.keeping(mission, [])):
            for fewer in shrink(parts, lambda kept: not has_plan(conflict.keeping(mission, kept))):
                culprits = parts = fewer
            culprits, reason = conflict.reason(mission, parts)
        else:
            culprits, reason = conflict.beyond_parts(mission)
        complete = True
    found = []
    for number, (kind, candidates) in enumerate(_REPAIRS):
        try:
            with within(min(seconds_left() / (len(_REPAIRS) - number), _SECONDS_EACH)):
                for text, source in candidates(mission, lambda text: _reparse(mission, text)):
                    plan = Search(_reparse(mission, source)).run()
                    complete &= plan.status != "unknown"
                    if plan.cost is not None:
                        found.append(Repair(kind, text, source, plan.cost))
                        break
        except (OutOfTimeError, InputError):  # A repair may take the mission past a limit.
            complete = False
    spans = sorted(culprit.span for culprit in culprits if culprit.span)
    texts = [mission.source[slice(*offsets(mission.source, span))] for span in spans]
    underlined = tuple(
        Part(text, span.line, span.column, span.end_line, span.end_column)
        for text, span in zip(texts, spans, strict=True)
    )
    return Explanation(False, underlined, reason, tuple(found), complete, mission.source)
