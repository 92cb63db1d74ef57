"""When each window of a mission is open on a credited word, and when it is met."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.checker.circuit import YES, Circuit
from twtlc.checker.edits import CreditedWord, Rules
from twtlc.checker.finishes import FormulaReader
from twtlc.ir.formula import And, Formula, Hold, Or, Task, Then, Window
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Relaxation, Word
from twtlc.ir.rules import ReplaceRule
from twtlc.ir.text import quote, show


class Stretch(NamedTuple):
    """A window or a hold as it ran. `due` is the deadline as written; `finish` may be later."""

    name: str
    opens: int
    due: int
    finish: int | None


def stretches(mission: Mission, credited: Word, used: tuple[Relaxation, ...]) -> list[Stretch]:
    """The outermost windows and holds that the word starts, in reading order."""
    tasks = dict(mission.tasks)
    late: dict[str, int] = {}
    picked = {(each.task, each.rule): each for each in used}
    for name, rules in mission.task_rules.items():
        for rule in (rule for rule in rules if (name, rule.text) in picked):
            if isinstance(rule, ReplaceRule):
                tasks[name] = rule.formula
            elif isinstance(window := mission.resolve(tasks[name]), Window):
                late[name] = picked[name, rule.text].late or 0
                tasks[name] = replace(window, closes=window.closes + late[name])
    # With the picked rules applied and the edits made, nothing is left for the checker to choose.
    word = CreditedWord(Circuit(), Rules([]), [set(x) for x in credited], len(credited) - 1)
    reader = FormulaReader(replace(mission, tasks=tasks, rules=()), word)

    def end(formula: Formula, start: int) -> int | None:
        return next(
            (s for s, value in reader.finishes(formula, start).items() if value == YES), None
        )

    def walk(formula: Formula, start: int, task: str = "") -> Iterator[Stretch]:
        finish = end(formula, start)
        match formula:
            case Task(name):
                yield from walk(tasks[name], start, name)
            case Window() | Hold():
                written = mission.resolve(mission.tasks[task]) if task in late else formula
                name = (f"{quote(task)} = " if task else "") + show(written)
                if isinstance(formula, Hold):
                    yield Stretch(name, start, start + formula.duration, finish)
                else:
                    due = start + formula.closes - late.get(task, 0)
                    yield Stretch(name, start + formula.opens, due, finish)
            case And(parts):
                for part in parts:
                    yield from walk(part, start)
            case Or(parts):
                winners = [part for part in parts if end(part, start) == finish]
                for part in winners if finish is None else winners[:1]:
                    yield from walk(part, start)
            case Then(parts):
                for part in parts:
                    yield from walk(part, start)
                    if (ended := end(part, start)) is None:
                        return
                    start = ended + 1

    return list(walk(mission.formula, 0))
