"""Where a formula finishes: the table of the semantics, one method per row."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from twtlc.checker.circuit import NO, YES, Assignment, Circuit, Value
from twtlc.checker.edits import CreditedWord, truth
from twtlc.checker.sentences import describe_task
from twtlc.checker.starts import ViableStarts
from twtlc.ir.base import times
from twtlc.ir.formula import And, Formula, Hold, Not, Or, Task, Then, Window
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Relaxation
from twtlc.ir.rules import LateRule, ReplaceRule
from twtlc.limits import tick

Finishes: TypeAlias = dict[int, Value]
"""Whether a formula finishes at each step. At most one is true; steps left out are not."""
Cases: TypeAlias = Iterable[tuple[int, Value]]


def gather(circuit: Circuit, cases: Cases) -> Finishes:
    """For each step, whether one of its cases is true."""
    steps = defaultdict(list)
    for step, value in cases:
        if value != NO:
            steps[step].append(value)
    return {step: circuit.any(steps[step]) for step in sorted(steps)}


def earliest(circuit: Circuit, cases: Cases) -> Finishes:
    """The first step that has a true case."""
    found, before = {}, NO
    for step, value in gather(circuit, cases).items():
        found[step] = circuit.all([value, -before])
        if (before := circuit.any([before, value])) == YES:
            break
    return found


def latest(circuit: Circuit, parts: Iterable[Finishes]) -> Finishes:
    """The last of the parts' finishes, if all finish."""
    cases, finished = [], []
    for part in parts:
        if not part:
            return {}
        finished.append(circuit.any(part.values()))
        cases += [(-step, value) for step, value in part.items()]
    everything = circuit.all(finished)
    return {-s: circuit.all([everything, last]) for s, last in earliest(circuit, cases).items()}


class FormulaReader:
    """A mission's formula on one credited word, with the task rules left open."""

    def __init__(self, mission: Mission, word: CreditedWord) -> None:
        self._mission, self._word, self._circuit = mission, word, word.circuit
        self._viable = ViableStarts(word)
        self._known: dict[tuple[int, int], Finishes] = {}
        # A task's rules, each with a value per step of lateness, or one for a replacement.
        self._picks: dict[str, list[tuple[ReplaceRule | LateRule, list[Value]]]] = {}

    def mission_finishes(self) -> Finishes:
        """Where the mission finishes, started at step 0."""
        return self.finishes(self._mission.formula, 0)

    def finishes(self, formula: Formula, start: int) -> Finishes:
        """Where `formula` finishes, started at `start`."""
        if start > self._word.last:
            return {}
        key = id(formula), start
        if key not in self._known:
            self._known[key] = self._evaluate(formula, start)
        return self._known[key]

    def _evaluate(self, formula: Formula, start: int) -> Finishes:
        circuit = self._circuit
        if isinstance(formula, Hold):
            return self._hold(formula.body, start, start + formula.duration)
        if isinstance(formula, And):
            return latest(circuit, (self.finishes(part, start) for part in formula.parts))
        if isinstance(formula, Or):
            parts = [self.finishes(part, start) for part in formula.parts]
            return earliest(circuit, [case for part in parts for case in part.items()])
        if isinstance(formula, Then):
            return self._then(formula, start)
        if isinstance(formula, Window):
            return self._window(formula.body, start + formula.opens, start + formula.closes)
        if isinstance(formula, Not):
            end = start + self._mission.horizon(formula.body)
            if end > self._word.last:
                return {}
            failed = -circuit.any(self.finishes(formula.body, start).values())
            return {} if failed == NO else {end: failed}
        if isinstance(formula, Task):
            return self._task(formula.name, start)
        return self._hold(formula, start, start)

    def _hold(self, condition: Formula, first: int, last: int) -> Finishes:
        if last > self._word.last:
            return {}
        values = []
        for step in range(first, last + 1):
            if (value := truth(self._circuit, condition, self._word.credited, step)) == NO:
                return {}
            values.append(value)
        return {last: self._circuit.all(values)}

    def _then(self, chain: Then, start: int) -> Finishes:
        ends = {start - 1: YES}
        for part in chain.parts:
            tick()
            cases = [
                (step, self._circuit.all([ended, value]))
                for end, ended in ends.items()
                for step, value in self.finishes(part, end + 1).items()
            ]
            if not (ends := gather(self._circuit, cases)):
                break
        return ends

    def _window(self, body: Formula, first: int, deadline: int) -> Finishes:
        tick()
        cases = []
        width = max(min(deadline, self._word.last) - first + 1, 0)
        starts = self._viable.of(body) >> first & (1 << width) - 1
        while starts and (start := first + (starts & -starts).bit_length() - 1) <= deadline:
            starts &= starts - 1
            for step, value in self.finishes(body, start).items():
                if step <= deadline:
                    cases.append((step, value))
                    if value == YES:  # No later start can finish before this one.
                        deadline = step
        return earliest(self._circuit, cases)

    def _task(self, name: str, start: int) -> Finishes:
        circuit, mission = self._circuit, self._mission
        own = mission.tasks[name]
        if name not in mission.task_rules:
            return self.finishes(own, start)
        if name not in self._picks:
            self._picks[name] = [(r, [circuit.choice(r.penalty)]) for r in mission.task_rules[name]]
            circuit.at_most(1, [values[0] for _, values in self._picks[name]])
        unchanged = -circuit.any(values[0] for _, values in self._picks[name])
        cases = [(s, circuit.all([unchanged, v])) for s, v in self.finishes(own, start).items()]
        for rule, values in self._picks[name]:
            if isinstance(rule, ReplaceRule):
                found = self.finishes(rule.formula, start)
                cases += [(step, circuit.all([values[0], v])) for step, v in found.items()]
                continue
            window = mission.resolve(own)
            assert isinstance(window, Window)
            due = start + window.closes
            for step, v in self._window(
                window.body, start + window.opens, due + rule.steps
            ).items():
                while len(values) < step - due:
                    values.append(circuit.choice(rule.penalty))
                    circuit.require(-values[-1], values[-2])
                cases.append((step, circuit.all([values[max(step - due, 1) - 1], v])))
        return gather(circuit, cases)

    def relaxations(self, true: Assignment) -> list[Relaxation]:
        """The task rules that were picked. Each has the steps at which its task finishes."""
        used = []
        ends = self._task_ends(true) if self._picks else {}
        for name, picks in self._picks.items():
            for rule, values in picks:
                if count := sum(map(true, values)):
                    steps = tuple(sorted(ends.get(name, ())))
                    cost, text = times(count, rule.penalty), describe_task(rule, count)
                    line = rule.span.line if rule.span else None
                    late = count if isinstance(rule, LateRule) else None
                    used.append(Relaxation(rule.text, steps, cost, text, line, name, late))
        return used

    def _task_ends(self, true: Assignment) -> dict[str, set[int]]:
        ends: dict[str, set[int]] = defaultdict(set)
        stack, seen = [(self._mission.formula, 0)], set()
        while stack:
            formula, start = stack.pop()
            end = self._end(formula, start, true)
            if end is None or (id(formula), start) in seen:
                continue
            seen.add((id(formula), start))
            if isinstance(formula, Task):
                ends[formula.name].add(end)
            stack += self._witnesses(formula, start, end, true)
        return ends

    def _end(self, formula: Formula, start: int, true: Assignment) -> int | None:
        found = self._known.get((id(formula), start), {})
        return next((step for step, value in found.items() if true(value)), None)

    def _witnesses(
        self, formula: Formula, start: int, end: int, true: Assignment
    ) -> list[tuple[Formula, int]]:
        """The subformulas, with their starts, that make `formula` finish at `end`."""
        if isinstance(formula, And):
            return [(part, start) for part in formula.parts]
        if isinstance(formula, Then):
            found = []
            for part in formula.parts:
                found.append((part, start))
                start = (self._end(part, start, true) or 0) + 1
            return found
        tries: list[tuple[Formula, int]] = []
        if isinstance(formula, Or):
            tries = [(part, start) for part in formula.parts]
        elif isinstance(formula, Window):
            tries = [(formula.body, first) for first in range(start + formula.opens, end + 1)]
        elif isinstance(formula, Task):
            meant = self._mission.tasks[formula.name]
            for rule, values in self._picks.get(formula.name, ()):
                if true(values[0]):
                    if isinstance(rule, LateRule):
                        return self._witnesses(self._mission.resolve(meant), start, end, true)
                    meant = rule.formula
            tries = [(meant, start)]
        return [each for each in tries if self._end(*each, true) == end][:1]
