"""A mission's parts, and trying out missions in which some are changed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from msgspec.structs import replace

from twtlc.ir.base import Span
from twtlc.ir.formula import (
    And,
    Constant,
    Formula,
    Hold,
    Not,
    Task,
    children,
    is_condition,
    map_children,
)
from twtlc.ir.mission import Mission
from twtlc.search.loop import Search

T = TypeVar("T")


def has_plan(mission: Mission) -> bool:
    """Whether any plan exists."""
    return Search(mission).has_plan()


def is_part(formula: Formula) -> bool:
    """Whether `formula` is a single demand: a hold, a negation, or a condition other than `&`."""
    return isinstance(formula, Hold | Not) or (
        not isinstance(formula, And) and is_condition(formula)
    )


def outer_formulas(mission: Mission) -> Iterator[Formula]:
    """The subformulas down to the parts, through the tasks in use, in reading order."""
    stack, seen = [mission.formula], set()
    while stack:
        formula = stack.pop()
        if not isinstance(formula, Task):
            yield formula
            stack += () if is_part(formula) else reversed(children(formula))
        elif formula.name not in seen:
            seen.add(formula.name)
            stack.append(mission.tasks[formula.name])


def parts_of(mission: Mission) -> list[Formula]:
    """The demands that the mission is made of."""
    parts = filter(is_part, outer_formulas(mission))
    return [part for part in parts if not (isinstance(part, Constant) and part.value)]


def rewritten(mission: Mission, changes: Mapping[int, Callable[[Formula], Formula]]) -> Mission:
    """The mission with some subformulas, given by their `id`, changed from the inside out."""

    def rewrite(formula: Formula) -> Formula:
        inner = map_children(formula, rewrite)
        return changes[id(formula)](inner) if id(formula) in changes else inner

    tasks = {name: rewrite(formula) for name, formula in mission.tasks.items()}
    return replace(mission, formula=rewrite(mission.formula), tasks=tasks)


def unused_name(mission: Mission, number: int) -> str:
    """A name for a label or a task that the user's own cannot clash with."""
    name = f"part {number}"
    while name in mission.tasks or name in mission.need_world().labels:
        name += "'"
    return name


def offsets(source: str, span: Span | None) -> tuple[int, int]:
    """Where a span begins and ends in the text."""
    assert span is not None
    lines = source.split("\n")
    before = [sum(map(len, lines[: line - 1])) + line - 1 for line in (span.line, span.end_line)]
    return before[0] + span.column - 1, before[1] + span.end_column - 1


def shrink(items: Sequence[T], suffices: Callable[[list[T]], bool]) -> Iterator[list[T]]:
    """Ever smaller subsets that suffice, given that all do. No item can be left out of the last."""
    kept, size = list(items), max(len(items) // 2, 1)
    while size:
        for first in reversed(range(0, len(kept), size)):
            if suffices(rest := kept[:first] + kept[first + size :]):
                yield (kept := rest)
        size //= 2
