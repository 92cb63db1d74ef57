"""A mission file with its names resolved and its maps read."""

from functools import cached_property
from typing import Any

from msgspec import field

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.base import Cost, Data, Positive, Span
from twtlc.ir.formula import And, Formula, Hold, Not, Or, Task, Then, Window, labels_in
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, Rule, StepRule
from twtlc.ir.text import plural, shorten, show
from twtlc.ir.world import World


class Pictured(Data, frozen=True):
    """What notebooks show as a picture."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        # By name, so that the data depends on no drawing code until a notebook asks.
        from importlib import import_module

        return {"image/svg+xml": import_module("twtlc").draw(self).decode()}


class Artifact(Pictured, frozen=True, tag_field="format"):
    """What a pass writes."""


class Group(Data, frozen=True):
    """Robots that start at one place."""

    count: Positive
    place: str


class Closure(Data, frozen=True):
    """One item of a `closed` statement: a place, a rectangle or an edge."""

    span: Span
    statement: Span


class Mission(Artifact, frozen=True, dict=True, tag="twtlc.mission/1"):
    """A formula, the rules that may relax it, and the world and team that it is planned for."""

    formula: Formula
    tasks: dict[str, Formula] = {}  # noqa: RUF012 (msgspec copies it)
    rules: tuple[Rule, ...] = ()
    weight: Cost = field(default=1.0, name="lambda")
    team: tuple[Group, ...] = ()
    world: World | None = None
    closures: tuple[Closure, ...] = ()
    file: str = ""
    source: str = ""
    """The text that spans point into. It is only ever shown, never read again."""

    def __repr__(self) -> str:
        facts = [plural(len(self.rules), "rule")]
        if self.world:
            facts += [plural(len(self.world.places), "place"), plural(len(self.starts), "robot")]
        return f"<Mission {shorten(show(self.formula), 60)}: {', '.join(facts)}>"

    @cached_property
    def starts(self) -> tuple[str, ...]:
        """The start of each robot: r1, r2, …"""
        return tuple(group.place for group in self.team for _ in range(group.count))

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """The step rules and the hand-written machines, all as machines."""
        rules = [rule for rule in self.rules if isinstance(rule, StepRule | Machine)]
        return tuple(rule.machine() if isinstance(rule, StepRule) else rule for rule in rules)

    @cached_property
    def task_rules(self) -> dict[str, list[ReplaceRule | LateRule]]:
        """The rules of each task that has any."""
        found: dict[str, list[ReplaceRule | LateRule]] = {}
        for rule in self.rules:
            if isinstance(rule, ReplaceRule | LateRule):
                found.setdefault(rule.task, []).append(rule)
        return found

    @cached_property
    def labels(self) -> list[str]:
        """The labels that the formula, the tasks or the rules name, in reading order."""
        formulas = [self.formula, *self.tasks.values()]
        formulas += [rule.formula for rule in self.rules if isinstance(rule, ReplaceRule)]
        for edit in (edit for machine in self.machines for edit in machine.edits):
            formulas += [*(literal.formula() for literal in edit.credit), edit.when]
        return list(dict.fromkeys(label for each in formulas for label in labels_in(each)))

    @cached_property
    def _task_horizons(self) -> dict[str, int]:
        return {}

    def horizon(self, formula: Formula | None = None) -> int:
        """The latest that `formula`, or the mission, can finish under any task rules."""
        match formula := formula or self.formula:
            case Hold(duration):
                return duration
            case Window(_, _, closes):
                return closes
            case Not(body):
                return self.horizon(body)
            case And(parts) | Or(parts):
                return max([self.horizon(part) for part in parts])
            case Then(parts):
                return sum([self.horizon(part) + 1 for part in parts]) - 1
            case Task(name):
                if name not in self._task_horizons:
                    own = latest = self.horizon(self.tasks[name])
                    for rule in self.task_rules.get(name, ()):
                        if isinstance(rule, LateRule):
                            latest = max(latest, own + rule.steps)
                        else:
                            latest = max(latest, self.horizon(rule.formula))
                    self._task_horizons[name] = latest
                return self._task_horizons[name]
        return 0

    @cached_property
    def _task_shortest(self) -> dict[str, int]:
        return {}

    def shortest(self, formula: Formula) -> int:
        """`formula` never finishes sooner than this many steps after it starts."""
        match formula:
            case Window(body, opens):
                return opens + self.shortest(body)
            case And(parts) | Or(parts):
                return (max if isinstance(formula, And) else min)([self.shortest(p) for p in parts])
            case Then(parts):
                return sum([self.shortest(part) + 1 for part in parts]) - 1
            case Task(name):
                if name not in self._task_shortest:
                    rules = [r for r in self.task_rules.get(name, ()) if isinstance(r, ReplaceRule)]
                    meanings = [self.tasks[name], *(rule.formula for rule in rules)]
                    self._task_shortest[name] = min([self.shortest(each) for each in meanings])
                return self._task_shortest[name]
        return self.horizon(formula)

    def resolve(self, formula: Formula) -> Formula:
        """`formula`, or what it stands for if it names a task that has no rules."""
        while isinstance(formula, Task) and formula.name not in self.task_rules:
            formula = self.tasks[formula.name]
        return formula

    def flatten(self, formula: Formula, kind: type[And | Or | Then]) -> list[Formula]:
        """The operands of `formula` under one operator, through parentheses and plain tasks."""
        found, stack = [], [formula]
        while stack:
            node = self.resolve(stack.pop())
            if isinstance(node, kind):
                stack.extend(reversed(node.parts))
            else:
                found.append(node)
        return found

    def need_world(self) -> World:
        """The world, or an error that says what planning needs."""
        if self.world is None or not self.team:
            lack = "robots" if self.world else "world"
            fix = "add a map and a team: `edge base <-> lab  label A at lab  robots 1 at base`"
            raise InputError(
                Diagnostic(f"the mission has no {lack} to plan for", self.file, fix=fix)
            )
        return self.world

    def at(self, span: Span | None, message: str, fix: str = "") -> Diagnostic:
        """A diagnostic that underlines `span`."""
        return locate(self.file, self.source, span, message, fix)


def locate(file: str, source: str, span: Span | None, message: str, fix: str = "") -> Diagnostic:
    """A diagnostic that underlines `span` of `source`, as far as the end of its first line."""
    if span is None:
        return Diagnostic(message, file, fix=fix)
    lines = source.split("\n", span.line)
    line = lines[span.line - 1] if span.line <= len(lines) else ""
    end = span.end_column if span.end_line == span.line else len(line) + 1
    return Diagnostic(message, file, span.line, span.column, max(end - span.column, 1), line, fix)
