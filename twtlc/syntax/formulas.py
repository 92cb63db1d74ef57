"""From syntax trees to formulas."""

from collections.abc import Container
from dataclasses import dataclass

from twtlc import limits
from twtlc.ir.formula import And, Constant, Formula, Hold, Label, Not, Or, Task, Then, Window
from twtlc.ir.text import shorten
from twtlc.sources.report import Report
from twtlc.syntax.tree import Token, Tree, kind, parts, span_of, text_of
from twtlc.syntax.values import name_of, real, whole

_OPERATORS: dict[str, type[And | Or | Then]] = {"formula": Or, "conjunction": And, "sequence": Then}


@dataclass
class FormulaReader:
    """Reads formulas. A name is a task if it is one of `tasks`, and a label if not."""

    report: Report
    tasks: Container[str] = ()
    spans: bool = True

    def read(self, tree: Tree, depth: int = 1) -> Formula:
        """The formula of `tree`. Its span leaves out the parentheses around it."""
        while kind(tree) == "parentheses":
            tree = parts(tree)[1]
        span = span_of(tree) if self.spans else None
        if depth > limits.DEPTH:
            raise self.report.too_deep(span)
        if isinstance(tree, Token):
            if tree.type not in ("NAME", "STRING"):
                return Constant(tree.text.lower() == "true", span=span)
            name = name_of(tree)
            return Task(name, span=span) if name in self.tasks else Label(name, span=span)
        children = tree.children
        if tree.kind == "negation":
            return Not(self.read(children[1], depth + 1), span=span)
        if tree.kind == "hold":
            duration = self._steps(children[2], "a hold's length")
            return Hold(duration, self.read(children[3], depth + 1), span=span)
        if tree.kind == "window":
            errors = len(self.report.errors)
            opens, closes = (self._steps(children[i], "a window's bound") for i in (5, 7))
            if len(self.report.errors) > errors:
                opens = 0  # a stand-in for a bad bound must not cause a second error
            return Window(self.read(children[1], depth + 1), opens, closes, span=span)
        operands = [self.read(child, depth + 1) for child in children[::2]]
        return _OPERATORS[tree.kind](tuple(operands), span=span)

    def _steps(self, tree: Tree, what: str) -> int:
        if real(tree) > limits.current().horizon:
            steps = int(min(real(tree), 1e18))
            size = f"{what} is {shorten(text_of(tree), 30)}"
            self.report.require("horizon", steps, size, span_of(tree))
        return whole(tree, what, self.report)
