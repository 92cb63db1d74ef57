"""Limits the depth and size of formulas with their tasks expanded, before any recursion on them."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from graphlib import CycleError, TopologicalSorter

from twtlc import limits
from twtlc.errors import LimitError
from twtlc.ir.base import Span
from twtlc.ir.formula import By, Formula, Task, children, walk
from twtlc.ir.mission import Mission
from twtlc.ir.rules import ReplaceRule
from twtlc.ir.text import quote, shorten
from twtlc.sources.report import Report, code

MOST_PARTS = 1_000_000
"""How large a formula may be with every task and every `by` written out."""


def meanings(mission: Mission, task: str) -> list[Formula]:
    """The task's own formula, and each that a rule may put in its place."""
    rules = mission.task_rules.get(task, ())
    return [mission.tasks[task], *(r.formula for r in rules if isinstance(r, ReplaceRule))]


def tasks_in(formulas: Iterable[Formula]) -> list[Task]:
    """Each use of a task."""
    return [node for formula in formulas for node in walk(formula) if isinstance(node, Task)]


def too_large(report: Report, span: Span | None) -> LimitError:
    """The refusal of a formula with too many parts."""
    message = f"written out, the formula is past the limit of {MOST_PARTS:,} parts"
    fix = "name tasks fewer times inside each other, or let a `by` range over fewer robots"
    return LimitError(report.at(span, message, fix))


def check_nesting(mission: Mission, formulas: Iterable[Formula], report: Report) -> bool:
    """Whether no task leads back to itself. Refuses what is too deep or too large."""
    uses = {
        name: {use.name: use for use in tasks_in(meanings(mission, name))} for name in mission.tasks
    }
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = shorten(" -> ".join(map(quote, cycle)), 200)
        message = f"task {code(cycle[0])} leads back to itself: {path}"
        fix = "write the repeats out; if a label is meant, give the task another name"
        report.error(uses[cycle[-2]][cycle[-1]].span, message, fix)
        return False

    @cache
    def having() -> Counter[str | None]:
        return Counter(trait for robot in mission.robots for trait in (None, *robot.traits))

    sizes: dict[str, tuple[int, int]] = {}
    for name in order:
        if name in mission.tasks:
            measures = [_measure(each, sizes, having, report) for each in meanings(mission, name)]
            sizes[name] = max(depth for depth, _ in measures), sum(size for _, size in measures)
    for formula in formulas:
        _measure(formula, sizes, having, report)
    return True


def _measure(
    formula: Formula,
    tasks: dict[str, tuple[int, int]],
    having: Callable[[], Counter[str | None]],
    report: Report,
) -> tuple[int, int]:
    """The depth and the number of parts."""
    deepest = size = 0
    # A task's use is no level of its own, unless it is all that there is to a formula.
    stack = [(formula, int(isinstance(formula, Task)), 1)]
    while stack:
        node, above, copies = stack.pop()
        depth, parts = tasks.get(node.name, (1, 1)) if isinstance(node, Task) else (1, 1)
        deepest, size = max(deepest, above + depth), size + copies * parts
        if deepest > limits.DEPTH:
            raise report.too_deep(node.span)
        if size > MOST_PARTS:
            raise too_large(report, formula.span)
        if isinstance(node, By) and copies == 1:  # one inside another is an error of its own
            copies = max(having()[node.trait], 1)
        stack.extend((child, above + 1, copies) for child in children(node))
    return deepest, size
