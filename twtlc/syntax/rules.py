"""From `relax` and `edits` statements to rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import is_
from typing import TypeVar

from msgspec.structs import replace

from twtlc.errors import InputError
from twtlc.ir.formula import (
    TRUE,
    And,
    Constant,
    Event,
    Formula,
    Hold,
    Label,
    Literal,
    Not,
    Or,
    Task,
    Then,
    While,
    all_of,
    is_condition,
    map_children,
)
from twtlc.ir.mission import Mission
from twtlc.ir.rules import Edit, LateRule, Machine, ReplaceRule, Rule, StepRule
from twtlc.ir.text import shorten, show
from twtlc.sources.report import Report, code, suggest
from twtlc.syntax.formulas import FormulaReader
from twtlc.syntax.nesting import MOST_PARTS, tasks_in, too_large
from twtlc.syntax.tree import Node, Tree, kind, parts, span_of, text_of, token_at
from twtlc.syntax.values import cost, name_of, options, whole
from twtlc.syntax.verify import USE_A_TASK_RULE, unequal_sides

_T = TypeVar("_T")


def is_task_rule(statement: Node, formulas: FormulaReader) -> bool:
    """Whether a rule edits the formula, and not the word."""
    if statement.kind == "relax":
        left = statement.children[1]
        return kind(left) in ("each", "deliveries") or isinstance(formulas.read(left), Task)
    return statement.kind == "late"


def read_task_rule(statement: Node, formulas: FormulaReader) -> ReplaceRule | LateRule:
    """`relax T -> f` or `relax T late k`. With `each shipment` for T, it has no task yet."""
    report, (_, left, _, right, *rest) = formulas.report, statement.children
    each = kind(left) == "each"
    task, text = "" if each else _task(left, formulas), text_of(*statement.children[1 + each : 4])
    penalty, limit = _price(statement, report)
    if limit is not None:
        message = "a task rule applies once at most, so it takes no `limit`"
        report.error(span_of(rest[0], rest[-1]), message, "remove the limit")
    span = span_of(statement)
    if statement.kind == "late":
        steps = whole(right, "the lateness", report, 1)
        return LateRule(task, steps, penalty, text=text, span=span)
    return ReplaceRule(task, formulas.read(right), penalty, text=text, span=span)


def _task(tree: Tree, formulas: FormulaReader) -> str:
    """The task on the left of a task rule."""
    if kind(tree) == "deliveries":
        fix = "write `each shipment`, or name the whole: `task orders = all shipments`"
        raise InputError(formulas.report.at(span_of(tree), "a rule is for one task", fix))
    task = formulas.read(tree)
    if not isinstance(task, Task):
        fix = "name the window first: `task t = [A]^[0,5]  relax t late 2 cost 1`"
        message = "only a named task can be late"
        if isinstance(task, Label) and not isinstance(task, Event):
            message = f"there is no task {code(task.name)}"
            fix = suggest(task.name, formulas.tasks, fix)
        raise InputError(formulas.report.at(task.span, message, fix))
    return task.name


def _price(statement: Node, report: Report) -> tuple[float, int | None]:
    given = options(statement.children[4:], report)
    limit = whole(given["limit"], "a limit", report) if "limit" in given else None
    if "cost" in given:
        return cost(given["cost"], "a cost", report), limit
    report.error(span_of(statement), "this rule has no cost", "add one, such as `cost 1`")
    return 1.0, limit


def _per_run(make: Callable[[Sequence[Formula]], _T], words: list[list[Formula]]) -> list[_T]:
    """Apply `make` to each step's conditions, once for each run of steps that are alike."""
    made: list[_T] = []
    last: Sequence[Formula] = ()
    for step in zip(*words, strict=True):
        made.append(made[-1] if last and all(map(is_, step, last)) else make(step))
        last = step
    return made


class Inliner:
    """Writes out the tasks that stand where a condition must. Tasks with rules are left."""

    def __init__(self, mission: Mission, report: Report) -> None:
        self.mission = mission
        self.report = report
        self.parts = 0

    def everywhere(self, formula: Formula) -> Formula:
        """`formula` with its tasks written out."""
        self.parts += 1
        if self.parts > MOST_PARTS:
            raise too_large(self.report, formula.span)
        meaning = self.mission.resolve(formula)
        if meaning is not formula:
            meaning = replace(meaning, span=formula.span)
        return map_children(meaning, self.everywhere)

    def in_holds(self, formula: Formula) -> Formula:
        """`formula` with the tasks in its holds and after `while` written out."""
        if isinstance(formula, While):
            condition = self.everywhere(formula.condition)
            return replace(formula, body=self.in_holds(formula.body), condition=condition)
        return map_children(
            formula, self.everywhere if isinstance(formula, Hold) else self.in_holds
        )


class WordRuleReader:
    """Reads the rules that edit the word: step rules and edit machines."""

    def __init__(self, formulas: FormulaReader, inliner: Inliner) -> None:
        self.formulas = formulas
        self.inliner = inliner
        self.report = formulas.report

    def read(self, statement: Node) -> Rule:
        """The rule of a `relax` or `edits` statement."""
        return self._machine(statement) if statement.kind == "edits" else self._step_rule(statement)

    def _formula(self, tree: Tree) -> Formula:
        return self.inliner.everywhere(self.formulas.read(tree))

    def _step_rule(self, statement: Node) -> StepRule:
        penalty, limit = _price(statement, self.report)
        left, right = (self._word(self._formula(statement.children[i])) for i in (1, 3))
        if len(left) != len(right):
            raise InputError(unequal_sides(self.report, span_of(statement), len(left), len(right)))
        credit = tuple(_per_run(self._credit, [left]))
        text = text_of(*statement.children[1:4])
        return StepRule(credit, tuple(right), penalty, limit, text=text, span=span_of(statement))

    def _word(self, side: Formula) -> list[Formula]:
        """One side of a step rule, as a condition for each step."""
        if is_condition(side):
            return [side]
        if isinstance(side, Hold) and is_condition(side.body):
            return [side.body] * (side.duration + 1)
        if isinstance(side, Then):
            word: list[Formula] = []
            for part in side.parts:
                word += self._word(part)
                self.report.require("horizon", len(word) - 1, "the rule is too long", side.span)
            return word
        if isinstance(side, And):
            words = [self._word(part) for part in side.parts]
            if len(lengths := sorted({len(word) for word in words})) == 1:
                return _per_run(lambda step: replace(all_of(step), span=side.span), words)
            message = f"`&` joins sides of {lengths[0]} and {lengths[-1]} steps in a step rule"
            raise InputError(
                self.report.at(side.span, message, f"match them, or {USE_A_TASK_RULE}")
            )
        relaxed = " names a task that has rules, so it" if tasks_in([side]) else ""
        message = f"`{shorten(show(side), 40)}`{relaxed} cannot stand in a step rule"
        fix = f"use only conditions, holds, `*` and `&`, or {USE_A_TASK_RULE}"
        raise InputError(self.report.at(side.span, message, fix))

    def _credit(self, conditions: Iterable[Formula]) -> tuple[Literal, ...]:
        return tuple(dict.fromkeys(each for c in conditions for each in self._literals(c)))

    def _literals(self, condition: Formula) -> Iterator[Literal]:
        stack = [(condition, True)]
        while stack:
            node, positive = stack.pop()
            if isinstance(node, Label):
                yield Literal(node.name, positive)
            elif isinstance(node, Not):
                stack.append((node.body, not positive))
            elif isinstance(node, And | Or) and isinstance(node, And) == positive:
                stack.extend((part, positive) for part in reversed(node.parts))
            elif not (isinstance(node, Constant) and node.value == positive):
                message = "only labels and their negations, joined by `&`, can be credited"
                fix = "write a rule or a transition for each alternative"
                raise InputError(self.report.at(node.span, message, fix))

    def _machine(self, statement: Node) -> Machine:
        keyword, name, _, *items, _ = statement.children
        starts = [item for item in items if kind(item) == "initial"]
        if len(starts) != 1:
            span = span_of(starts[1]) if starts else span_of(keyword, name)
            message = f"machine {code(name_of(name))} needs exactly one start state"
            raise InputError(self.report.at(span, message, "give it one line like `start fresh`"))
        accept = [s for item in items if kind(item) == "accept" for s in parts(item)[1::2]]
        return Machine(
            name_of(parts(starts[0])[1]),
            tuple(dict.fromkeys(map(name_of, accept))),
            tuple(self._edit(item) for item in items if kind(item) == "transition"),
            text=name_of(name),
            span=span_of(statement),
        )

    def _edit(self, transition: Tree) -> Edit:
        source, _, target, *effects = parts(transition)
        pairs = list(zip(effects[::2], effects[1::2], strict=True))
        credits = [value for key, value in pairs if token_at(key).text in ("credit", ",")]
        once = [each for pair in pairs if token_at(pair[0]).text != "," for each in pair]
        given = options(once, self.report)
        return Edit(
            name_of(source),
            name_of(target),
            self._formula(given["when"]) if "when" in given else TRUE,
            self._credit(map(self._formula, credits)),
            cost(given["cost"], "a cost", self.report) if "cost" in given else 0.0,
        )
