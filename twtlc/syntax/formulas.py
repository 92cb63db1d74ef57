"""From syntax trees to formulas."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from twtlc import limits
from twtlc.ir.base import Span
from twtlc.ir.counts import count, event
from twtlc.ir.formula import (
    TRUE,
    Always,
    And,
    By,
    Constant,
    Formula,
    Hold,
    Label,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
)
from twtlc.ir.text import quote, shorten
from twtlc.sources.report import Report, code
from twtlc.syntax.nesting import MOST_PARTS, too_large
from twtlc.syntax.tree import Token, Tree, kind, parts, span_of, text_of
from twtlc.syntax.values import is_name, name_of, real, steps, whole

_OPERATORS: dict[str, type[And | Or | Then]] = {
    "disjunction": Or,
    "conjunction": And,
    "sequence": Then,
}


@dataclass
class FormulaReader:
    """Reads formulas. A name is a task if it is one of `tasks`, and a label if not."""

    report: Report
    tasks: Collection[str] = ()
    spans: bool = True
    deliveries: Sequence[str] = ()
    """The shipments that are tasks."""
    _uses: int = 0

    def read(self, tree: Tree, depth: int = 1) -> Formula:
        """The formula of `tree`. Its span leaves out the parentheses around it."""
        while kind(tree) == "parentheses":
            tree = parts(tree)[1]
        span = span_of(tree) if self.spans else None
        if depth > limits.DEPTH:
            raise self.report.too_deep(span)
        if isinstance(tree, Token):
            if not is_name(tree):
                return Constant(tree.text.lower() == "true", span=span)
            name = name_of(tree)
            return Task(name, span=span) if name in self.tasks else Label(name, span=span)
        children = tree.children
        if tree.kind == "negation":
            return Not(self.read(children[1], depth + 1), span=span)
        if tree.kind == "hold":
            duration = steps(children[2], "a hold's length", self.report)
            return Hold(duration, self.read(children[3], depth + 1), span=span)
        if tree.kind == "window":
            bounds = self._bounds(children[5], children[7])
            return Window(self.read(children[1], depth + 1), *bounds, span=span)
        if tree.kind == "always":
            bounds = self._bounds(children[3], children[5])
            return Always(self.read(children[7], depth + 1), *bounds, span=span)
        if tree.kind == "count":
            return self._count(children, span)
        if tree.kind == "event":
            *robot, verb, shipment = map(name_of, children)
            return event("pick" if verb == "pick" else "drop", shipment, *robot, span=span)
        if tree.kind == "deliveries":
            uses = self.shipments(tree)
            return And(uses, span=span) if uses[1:] else uses[0] if uses else TRUE
        if tree.kind == "formula":
            return self._qualified(children, depth)
        operands = [self.read(child, depth + 1) for child in children[::2]]
        return _OPERATORS[tree.kind](tuple(operands), span=span)

    def shipments(self, tree: Tree) -> tuple[Task, ...]:
        """The tasks that `all shipments` or `each shipment` names."""
        span = span_of(tree)
        self._uses += len(self.deliveries)
        if self._uses > MOST_PARTS:
            raise too_large(self.report, span)
        if not self.deliveries:
            fix = "only a shipment with `due` is a task, as in `shipment p from A to B due 90`"
            self.report.warn(span, f"`{text_of(tree)}` names no task", fix)
        return tuple(Task(name, span=span) for name in self.deliveries)

    def _qualified(self, trees: list[Tree], depth: int) -> Formula:
        """A formula with each `while` and `by` after it put around it, from left to right."""
        first, *qualifiers = trees
        depth += len(qualifiers)
        formula = self.read(first, depth)
        for qualifier in qualifiers:
            span = span_of(first, qualifier) if self.spans else None
            _, *words = parts(qualifier)
            if kind(qualifier) == "while":
                formula = While(formula, self.read(words[0], depth), span=span)
            else:
                trait = name_of(words[-1]) if is_name(words[-1]) else None
                formula = By(formula, kind(words[0]) == "ALL", trait, span=span)
            depth -= 1
        return formula

    def _count(self, words: list[Tree], span: Span | None) -> Label:
        first, label = words[0], name_of(words[-1])
        least = None if kind(first) == "ALL" else 1
        if kind(first) == "NUMBER" and real(first) == 0:
            fix = f"for no robot there, write `!{shorten(quote(label), 40)}`"
            self.report.error(span, "a count means `at least`, so 0 is always met", fix)
        elif kind(first) == "NUMBER":
            least = whole(first, "a number of robots", self.report, 1)
        if label in self.tasks:
            message = f"{code(label)} is a task, and robots are counted at labels"
            self.report.error(span_of(words[-1]), message, "say who does a task with `by`")
        trait = next((name_of(word) for word in words[:-1] if is_name(word)), None)
        return count(label, least, trait, each=kind(words[-2]) == "EACH", span=span)

    def _bounds(self, *trees: Tree) -> tuple[int, int]:
        errors = len(self.report.errors)
        opens, closes = (steps(tree, "a window's bound", self.report) for tree in trees)
        # A stand-in for a bad bound must not cause a second error.
        return (0 if len(self.report.errors) > errors else opens), closes
