"""A quick test that rules out most starts of a formula, for all steps at once.

A set of steps is an integer with one bit per step. The test errs only towards "it may finish", so
skipping the other starts changes no verdict.
"""

from functools import reduce
from itertools import groupby
from operator import and_, or_

from twtlc.checker.edits import CreditedWord
from twtlc.ir.formula import And, Formula, Hold, Label, Or, Then

_ANY = -1


class ViableStarts:
    """The steps from which a formula may finish on one word, under some edits."""

    def __init__(self, word: CreditedWord) -> None:
        self._word = word
        self._future = _ANY << len(word.word)
        self._seen: dict[str, int] = {}
        step = 0
        for letter, run in groupby(word.word):
            length = len(list(run))
            steps, step = ((1 << length) - 1) << step, step + length
            for label in letter:
                self._seen[label] = self._seen.get(label, 0) | steps
        self._known: dict[int, int] = {}

    def of(self, formula: Formula) -> int:
        """The starts that are worth trying."""
        if id(formula) not in self._known:
            self._known[id(formula)] = self._steps(formula, edited=True)
        return self._known[id(formula)]

    def _steps(self, formula: Formula, edited: bool) -> int:
        if isinstance(formula, Label):
            steps = self._seen.get(formula.name, 0) | self._future
            for when in self._word.conditions_crediting(formula.name) if edited else ():
                steps |= self._steps(when, edited=False)
            return steps
        if isinstance(formula, Hold):
            steps, covered = self._steps(formula.body, edited), 0
            while covered < formula.duration:
                shift = min(covered + 1, formula.duration - covered)
                steps, covered = steps & steps >> shift, covered + shift
            return steps
        if isinstance(formula, Then):
            return self._steps(formula.parts[0], edited)
        if isinstance(formula, (And, Or)):
            parts = [self._steps(part, edited) for part in formula.parts]
            return reduce(and_ if isinstance(formula, And) else or_, parts)
        return _ANY
