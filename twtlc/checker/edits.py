"""The credited word as a circuit: the observed word, with a free variable for each possible edit.

Edit machines are unrolled over the steps, as in bounded model checking.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from itertools import combinations

from twtlc.checker.circuit import NO, YES, Assignment, Circuit, Value
from twtlc.checker.sentences import describe_edits
from twtlc.ir.base import total
from twtlc.ir.formula import And, Constant, Formula, Label, Literal, Not, children
from twtlc.ir.plan import Relaxation
from twtlc.ir.rules import Edit, Machine, StepRule


def truth(
    circuit: Circuit, condition: Formula, label: Callable[[str, int], Value], step: int
) -> Value:
    """Whether a condition holds at `step`, given whether each `label` does."""
    if isinstance(condition, Label):
        return label(condition.name, step)
    if isinstance(condition, Constant):
        return YES if condition.value else NO
    if isinstance(condition, Not):
        return -truth(circuit, condition.body, label, step)
    gate = circuit.all if isinstance(condition, And) else circuit.any
    return gate(truth(circuit, part, label, step) for part in children(condition))


class Rules:
    """Step rules and machines, indexed by the literals that they credit."""

    def __init__(self, rules: Sequence[StepRule | Machine]) -> None:
        self.rules = rules
        # A way to credit: the rule, and the position in its word or the number of its edit.
        self.ways: dict[bool, dict[str, list[tuple[int, int]]]] = {True: {}, False: {}}
        for r, rule in enumerate(rules):
            credits = rule.credit if isinstance(rule, StepRule) else [e.credit for e in rule.edits]
            for position, literals in enumerate(credits):
                for literal in literals:
                    self.ways[literal.positive].setdefault(literal.label, []).append((r, position))


class CreditedWord:
    """Steps 0 to `last` of a word. Letters past the end of `word` are free variables too."""

    def __init__(self, circuit: Circuit, rules: Rules, word: Sequence[Set[str]], last: int) -> None:
        self.circuit, self.word, self.last = circuit, word, last
        self._rules, self._ways = rules.rules, rules.ways
        self._future: dict[tuple[str, int], Value] = {}
        # Made on demand: an edit that credits nothing that is read need not be considered.
        self._applied: dict[int, dict[int, Value]] = defaultdict(dict)
        self._taken: dict[int, dict[tuple[int, int], Value]] = defaultdict(dict)

    def observed(self, label: str, step: int) -> Value:
        """Whether a robot stands at `label`."""
        if step < len(self.word):
            return YES if label in self.word[step] else NO
        if (label, step) not in self._future:
            self._future[label, step] = self.circuit.choice(step=step)
        return self._future[label, step]

    def credited(self, label: str, step: int) -> Value:
        """Whether `label` is in the credited letter."""
        seen = self.observed(label, step)
        if seen != YES and label in self._ways[True]:
            seen = self.circuit.any([seen, self._forced(label, True, step)])
        if seen != NO and label in self._ways[False]:
            seen = self.circuit.all([seen, -self._forced(label, False, step)])
        return seen

    def _forced(self, label: str, positive: bool, step: int) -> Value:
        """Whether some edit credits a literal at `step`."""
        values = []
        for r, position in self._ways[positive][label]:
            rule = self._rules[r]
            if isinstance(rule, StepRule):
                values.append(self._application(r, rule, step - position))
            else:
                values.append(self._edit(r, rule, position, step))
        return self.circuit.any(values)

    def _chosen(self, possible: Value, price: float | None, step: int) -> Value:
        if possible == NO:
            return NO
        chosen = self.circuit.choice(price, step)
        self.circuit.require(-chosen, possible)
        return chosen

    def _application(self, r: int, rule: StepRule, first: int) -> Value:
        """Whether step rule number `r` is applied from step `first`."""
        if first < 0 or first + len(rule.when) - 1 > self.last:
            return NO
        if first not in self._applied[r]:
            seen = self.circuit.all(
                truth(self.circuit, when, self.observed, step)
                for step, when in enumerate(rule.when, first)
            )
            self._applied[r][first] = self._chosen(seen, rule.penalty, first)
        return self._applied[r][first]

    def _edit(self, r: int, machine: Machine, number: int, step: int) -> Value:
        if (step, number) not in self._taken[r]:
            edit = machine.edits[number]
            seen = truth(self.circuit, edit.when, self.observed, step)
            price = edit.penalty if edit.penalty or edit.credit else None
            self._taken[r][step, number] = self._chosen(seen, price, step)
        return self._taken[r][step, number]

    def close(self, finishes: dict[int, Value]) -> None:
        """Require that the edits are legal for a plan that ends at one of `finishes`."""
        circuit = self.circuit
        if not self._applied and all(isinstance(rule, StepRule) for rule in self._rules):
            return
        # Whether the plan still runs at each step. It reads only earlier finishes, so that the
        # choices can be decided in the order of their steps.
        running = [YES]
        for step in range(self.last):
            now = running[-1]
            running.append(circuit.all([now, -finishes[step]]) if step in finishes else now)
        forced: dict[tuple[Literal, int], list[Value]] = defaultdict(list)
        for r, rule in enumerate(self._rules):
            if isinstance(rule, Machine):
                self._run(r, rule, running, finishes)
                for (step, number), taken in self._taken[r].items():
                    for literal in rule.edits[number].credit:
                        forced[literal, step].append(taken)
                continue
            applied = {first: value for first, value in self._applied[r].items() if value != NO}
            for first, value in applied.items():
                circuit.require(-value, running[first + len(rule.when) - 1])
                for step, literals in enumerate(rule.credit, first):
                    if step > first and step in applied:
                        circuit.require(-value, -applied[step])
                    for literal in literals:
                        forced[literal, step].append(value)
            if rule.limit is not None:
                circuit.at_most(rule.limit, list(applied.values()))
        for (literal, step), values in forced.items():
            if literal.positive and (~literal, step) in forced:
                circuit.require(-circuit.any(values), -circuit.any(forced[~literal, step]))

    def _run(self, r: int, machine: Machine, running: list[Value], ends: dict[int, Value]) -> None:
        """Require that a machine takes one edit a step up to the finish, and then accepts."""
        circuit, state, counted = self.circuit, {machine.start: YES}, []
        for step in range(self.last + 1):
            options = [(self._edit(r, machine, n, step), e) for n, e in enumerate(machine.edits)]
            options = [(taken, edit) for taken, edit in options if taken != NO]
            circuit.require(-running[step], *(taken for taken, _ in options))
            for (one, _), (other, _) in combinations(options, 2):
                circuit.require(-one, -other)
            entered = defaultdict(list)
            for taken, edit in options:
                circuit.require(-taken, running[step])
                circuit.require(-taken, state.get(edit.source, NO))
                entered[edit.target].append(taken)
            counted += [taken for taken, edit in options if edit.counted]
            state = {name: circuit.any(values) for name, values in entered.items()}
            circuit.require(-ends.get(step, NO), *(state.get(name, NO) for name in machine.accept))
        if machine.limit is not None:
            circuit.at_most(machine.limit, counted)

    def taken(self, true: Assignment) -> list[dict[int, Edit]]:
        """For each rule, its edit at each step, in order. A step rule's idle steps are left out."""
        found = []
        for r, rule in enumerate(self._rules):
            edits = (rule.machine() if isinstance(rule, StepRule) else rule).edits
            taken = {step: n for (step, n), value in self._taken[r].items() if true(value)}
            for first in [first for first, value in self._applied[r].items() if true(value)]:
                taken |= {first + n - 1: n for n in range(1, len(edits))}
            found.append({step: edits[taken[step]] for step in sorted(taken)})
        return found

    def outcome(
        self, true: Assignment, finish: int
    ) -> tuple[list[Relaxation], list[set[str]], list[list[str]]]:
        """The rules used, the credited word, and each machine's state after each step."""
        letters = [set(letter) for letter in self.word[: finish + 1]]
        used, runs = [], []
        for rule, edits in zip(self._rules, self.taken(true), strict=True):
            machine = rule.machine() if isinstance(rule, StepRule) else rule
            run = [machine.start] * (finish + 1)
            for step, edit in edits.items():
                run[step] = edit.target
                for literal in edit.credit:
                    (letters[step].add if literal.positive else letters[step].discard)(
                        literal.label
                    )
            runs.append(run)
            if paid := {step: e for step, e in edits.items() if e.credit or e.penalty}:
                cost = total(edit.penalty for edit in paid.values())
                line = rule.span.line if rule.span else None
                used.append(Relaxation(rule.text, (*paid,), cost, describe_edits(rule, paid), line))
        return used, letters, runs
