"""A formula as a schedule: a start variable for each hold that makes it finish.

Every plan has such a schedule, read off from why its mission finishes. The schedule does not ask
that these finishes are the earliest, and it asks nothing of a negated formula but its length.
"""

from typing import NamedTuple

from twtlc.encodings.letters import flag_values
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import And, Formula, Not, Or, Task, Then, Window
from twtlc.ir.model import ONE, Program, Sum, Variable, add, minus
from twtlc.ir.rules import ReplaceRule
from twtlc.search.patterns import Decomposition, pattern

Path = tuple[tuple[type, int], ...]
"""Where a subformula stands: each operator above it, and which of its parts leads down."""


class Moment(NamedTuple):
    """The step that is `offset` after a variable's value."""

    clock: Variable
    offset: int

    def sum(self) -> Sum:
        """The step as a linear expression."""
        return {self.clock: 1, ONE: self.offset}

    def after(self, steps: int) -> "Moment":
        """A later step."""
        return Moment(self.clock, self.offset + steps)


class Errand(NamedTuple):
    """A condition to hold from `start` for `duration` more steps, if `active` is 1."""

    condition: Formula
    start: Moment
    duration: int
    active: Sum
    path: Path

    def relation(self, other: "Errand") -> tuple[type, bool]:
        """The operator that joins two errands, and whether this one is in its earlier part."""
        pairs = zip(self.path, other.path, strict=False)
        return next(((a[0], a[1] < b[1]) for a, b in pairs if a != b), (And, True))


class Schedule:
    """The errands of an outline, with their timing constraints added to `program`."""

    def __init__(self, program: Program, parts: Decomposition) -> None:
        self._program, self._mission = program, parts.mission
        self._choices = task_choices(parts.mission)
        self._flags = flag_values(program, self._choices.values())
        self.errands: list[Errand] = []
        zero = Moment(program.variable("step", "zero", upper=0), 0)
        for number, conjunct in enumerate(parts.conjuncts):
            self._lay(conjunct, zero, {ONE: 1}, ((And, number),), last=True)

    def bounds(self, moment: Moment) -> tuple[int, int]:
        """The first and last step that `moment` can be."""
        program, (clock, offset) = self._program, moment
        return int(program.lower[clock]) + offset, int(program.upper[clock]) + offset

    def _no_later(self, left: Sum, right: Sum, active: Sum) -> None:
        """`left <= right` if `active` is 1."""
        excess = minus(left, right)
        if (most := self._program.span(excess)[1]) > 0:
            self._program.at_most(excess, add([minus({ONE: 1}, active)], most), "order")

    def _moment(self, low: int, high: int) -> Moment:
        return Moment(self._program.variable("step", len(self.errands), lower=low, upper=high), 0)

    def _lay(self, formula: Formula, start: Moment, active: Sum, path: Path, last: bool) -> Moment:
        """Returns the finish. If nothing follows (`last`), any step from the finish on will do."""
        formula = self._mission.resolve(formula)
        if fixed := pattern(self._mission, formula):
            for condition, first, final in fixed.holds:
                self.errands.append(
                    Errand(condition, start.after(first), final - first, active, path)
                )
            return start.after(fixed.length - 1)
        if isinstance(formula, Not):
            return start.after(self._mission.horizon(formula))
        if isinstance(formula, Window):
            return self._window(formula, [], start, active, path, last)
        if isinstance(formula, Task):
            return self._task(formula.name, start, active, path, last)
        assert isinstance(formula, And | Or | Then)
        paths = [(*path, (type(formula), number)) for number in range(len(formula.parts))]
        if isinstance(formula, Then):
            for part, own in zip(formula.parts, paths, strict=True):
                start = self._lay(part, start, active, own, last and own is paths[-1]).after(1)
            return start.after(-1)
        actives = (
            [active] * len(paths) if isinstance(formula, And) else self._split(active, len(paths))
        )
        ends = [
            self._lay(part, start, share, own, last)
            for part, share, own in zip(formula.parts, actives, paths, strict=True)
        ]
        deciding = actives if isinstance(formula, Or) or last else self._split(active, len(ends))
        return self._finish(ends, actives, [] if last else deciding)

    def _split(self, active: Sum, count: int) -> list[Sum]:
        shares: list[Sum] = [{self._program.variable("branch", n): 1} for n in range(count)]
        self._program.equal(add(shares), active, "choose")
        return shares

    def _finish(self, ends: list[Moment], actives: list[Sum], deciding: list[Sum]) -> Moment:
        """A step that no active end is after, and that the deciding end is not before."""
        lows, highs = zip(*map(self.bounds, ends), strict=True)
        finish = self._moment(min(lows), max(highs))
        for end, active in zip(ends, actives, strict=True):
            self._no_later(end.sum(), finish.sum(), active)
        for end, decides in zip(ends, deciding, strict=False):
            self._no_later(finish.sum(), end.sum(), decides)
        return finish

    def _window(
        self, window: Window, late: list[Sum], start: Moment, active: Sum, path: Path, last: bool
    ) -> Moment:
        low, high = self.bounds(start)
        fixed = pattern(self._mission, window.body)
        latest = window.closes + len(late) - (fixed.length - 1 if fixed else 0)
        begin = self._moment(low + window.opens, high + max(latest, window.opens))
        self._no_later(start.after(window.opens).sum(), begin.sum(), {ONE: 1})
        end = self._lay(window.body, begin, active, path, last)
        self._no_later(end.sum(), add([start.after(window.closes).sum(), *late]), active)
        return end

    def _task(self, name: str, start: Moment, active: Sum, path: Path, last: bool) -> Moment:
        flags = [self._flags[option.flag] for option in self._choices[name].options]
        swaps = [rule for rule in self._mission.task_rules[name] if isinstance(rule, ReplaceRule)]
        own, *shares = actives = self._split(active, len(swaps) + 1) if swaps else [active]
        self._program.at_most(add([own, *flags[: len(swaps)]]), {ONE: 1}, "as_is", name)
        body, first = self._mission.resolve(self._mission.tasks[name]), (*path, (Or, -1))
        if isinstance(body, Window):
            ends = [self._window(body, flags[len(swaps) :], start, own, first, last)]
        else:
            ends = [self._lay(body, start, own, first, last)]
        for number, (rule, flag, share) in enumerate(zip(swaps, flags, shares, strict=False)):
            self._program.at_most(share, flag, "swap", name)
            ends.append(self._lay(rule.formula, start, share, (*path, (Or, number)), last))
        return self._finish(ends, actives, [] if last else actives) if swaps else ends[0]
