"""A part of the text, read out in plain words."""

from twtlc.analysis.parts import outer_formulas
from twtlc.ir.formula import (
    And,
    By,
    Constant,
    Count,
    Event,
    Formula,
    Hold,
    Label,
    Not,
    Or,
    Task,
    While,
    is_condition,
    labels_in,
    walk,
)
from twtlc.ir.mission import Mission
from twtlc.ir.text import plural, quote, shorten, show


def in_words(part: Formula, mission: Mission, due: list[int]) -> str:
    """`a robot at A, for 3 steps in a row, by step 9`. `due` has the part's deadlines."""
    what = _what(part, mission)
    for node in outer_formulas(mission):
        if isinstance(node, While) and any(each is part for each in walk(node.condition)):
            return f"{what}, until `{shorten(show(node.body), 40)}` finishes"
    if not due:
        return what
    when = f"by step {due[0]:,}" if due[0] else "at step 0"
    return f"{what}, {when}" + ", and again after that" * (due[-1] > due[0])


def _what(part: Formula, mission: Mission) -> str:
    match part:
        case Hold(duration, body):
            steps = f", for {duration + 1:,} steps in a row" if duration else ""
            return _condition(body, mission) + steps
        case By(_, every, trait):
            if _is_name(trait, mission):
                return f"{quote(trait or '')} does all of this job"
            return f"{'each' if every else 'one'} robot{_with(trait)} does all of this job"
        case Task(name):
            return f"task {quote(name)} is done"
        case Not(body) if not is_condition(body):
            return f"`{shorten(show(body), 60)}` does not come about"
    return _condition(part, mission) if is_condition(part) else "all of this"


def _is_name(trait: str | None, mission: Mission) -> bool:
    return any(robot.name == trait for robot in mission.robots)


def _with(trait: str | None) -> str:
    return "" if trait is None else f" with the trait {quote(trait)}"


def _condition(condition: Formula, mission: Mission, positive: bool = True) -> str:
    match condition:
        case Not(body):
            return _condition(body, mission, not positive)
        case And(parts) | Or(parts):
            joint = " and " if isinstance(condition, And) == positive else " or "
            texts = [(_condition(part, mission, positive), len(labels_in(part))) for part in parts]
            return joint.join(f"({text})" if labels > 1 else text for text, labels in texts)
        case Event(action=action, shipment=shipment, robot=robot):
            who = quote(robot) if robot else "a robot" if positive else "no robot"
            does = f"does not {action}" if robot and not positive else f"{action}s"
            return f"{who} {does} {quote(shipment)}"
        case Count():
            return _count(condition, mission, positive)
        case Label(name) if mission.world:
            return f"{'a' if positive else 'no'} robot at {quote(name)}"
        case Label(name):
            return f"{quote(name)} is {'true' if positive else 'false'}"
    return (
        "anything" if isinstance(condition, Constant) and condition.value == positive else "false"
    )


def _count(count: Count, mission: Mission, positive: bool) -> str:
    where = quote(count.label)
    if count.each:
        where = f"{'each' if positive else 'some'} place of {where}"
    if count.least is None:
        who = f"{'all' if positive else 'not all'} robots{_with(count.trait)}"
    elif count.least == 1 and _is_name(count.trait, mission):
        who = quote(count.trait or "") + " not" * (not positive)
    elif count.least == 1:
        who = f"{'a' if positive else 'no'} robot{_with(count.trait)}"
    else:
        bound = "at least" if positive else "at most"
        who = f"{bound} {plural(count.least - (not positive), 'robot')}{_with(count.trait)}"
    return f"{who} at {where}"
