"""A warning for a task that was written into the mission during a run.

A mission starts at step 0, so what the robots did before the task was known counts towards it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from twtlc.checker.plans import Checker
from twtlc.checker.words import Judge, Reading
from twtlc.errors import OutOfTimeError, warn
from twtlc.ir.asked import asked_for
from twtlc.ir.base import Span
from twtlc.ir.formula import Hold, Label, is_condition, walk
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.text import listed, quote
from twtlc.limits import overtime


def warn_of_new_tasks(mission: Mission, old: Plan, plan: Plan) -> None:
    """Warn of each task that `old` was not made for, and that `plan` meets by its past."""
    if not (mission.past and plan.robots) or old.asked is None or plan.finish is None:
        return
    if not (new := dict(_new_labels(mission, old.asked))):
        return
    now = mission.past.step
    met: dict[str, list[tuple[int, Span, str]]] = {}
    with overtime(1.0), suppress(OutOfTimeError):
        for step, span in _uses(Checker(Judge(mission)).reading(plan.robots, plan.finish)):
            if step < now and span in new:
                task, label = new.pop(span)
                met.setdefault(task, []).append((step, span, label))
    for task, uses in met.items():
        what = f"the new task {quote(task)}" if task else "a new part of the mission"
        deeds = listed([f"{label} at step {step}" for step, _, label in uses[:4]])
        message = f"{what} is met by the past, wholly or in part: {deeds}"
        fix = f"to start it at step {now}, move it to a file of its own and give that with --add"
        warn(mission.at(uses[0][1], message, fix))


def _new_labels(
    mission: Mission, before: Mapping[str, Sequence[str]]
) -> Iterator[tuple[Span, tuple[str, str]]]:
    """Each label that its task did not ask for `before`: its place, its task and its name."""
    for task, labels in asked_for(mission).items():
        known = Counter(before.get(task, ()))
        for label in labels:
            known[label.name] -= 1
            if known[label.name] < 0 and label.span:
                yield label.span, (task, label.name)


def _uses(reading: Reading) -> Iterator[tuple[int, Span]]:
    """The place of each true label that a reading rests on, and the step from which it does."""
    for formula, start, *_ in reading.reasons.parts if reading.reasons else ():
        if isinstance(formula, Hold) or is_condition(formula):
            for node in walk(formula):
                if isinstance(node, Label) and node.span and node.name in reading.credited[start]:
                    yield start, node.span
