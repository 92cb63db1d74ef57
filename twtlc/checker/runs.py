"""Running an artifact's automata on a word, in place of evaluating the formula."""

from collections import defaultdict

from twtlc.checker.circuit import NO, YES, Assignment, Value
from twtlc.checker.edits import CreditedWord, truth
from twtlc.checker.finishes import Finishes, latest
from twtlc.checker.sentences import describe_steps
from twtlc.ir.automaton import Automata, Automaton, Choice, Option, Transition
from twtlc.ir.base import total
from twtlc.ir.plan import Relaxation


class AutomataReader:
    """Unrolls automata over one credited word, with a variable for each task rule."""

    def __init__(self, artifact: Automata, word: CreditedWord) -> None:
        self._artifact, self._word, self._circuit = artifact, word, word.circuit
        self._options: list[tuple[Choice, Option, Value]] = []
        self._paid: list[tuple[int, Transition, Value]] = []
        self._flags: dict[str, list[Value]] = defaultdict(list)
        for choice in artifact.choices:
            picks = [self._circuit.choice(option.penalty) for option in choice.options]
            self._circuit.at_most(1, picks)
            for option, pick in zip(choice.options, picks, strict=True):
                self._options.append((choice, option, pick))
                for flag in choice.flags(option):
                    self._flags[flag].append(pick)

    @property
    def evaluations(self) -> int:
        """How many times an automaton may have taken a step."""
        return len(self._artifact.automata) * (self._word.last + 1)

    def mission_finishes(self) -> Finishes:
        """The step after which the last automaton accepts."""
        return latest(self._circuit, map(self._run, self._artifact.automata))

    def _read(self, label: str, step: int) -> Value:
        if label in self._flags:
            return self._circuit.any(self._flags[label])
        return self._word.credited(label, step)

    def _run(self, automaton: Automaton) -> Finishes:
        circuit, leaving = self._circuit, automaton.leaving()
        states, accepted = {automaton.start: YES}, {}
        for step in range(self._word.last + 1):
            entered = defaultdict(list)
            for state, here in states.items():
                ways = [
                    (circuit.all([here, truth(circuit, t.guard.condition, self._read, step)]), t)
                    for t in leaving[state]
                ]
                ways = [(value, transition) for value, transition in ways if value != NO]
                if len(ways) > 1:  # Guards may overlap, and a run takes one.
                    picks = [circuit.choice(step=step) for _ in ways]
                    circuit.at_most(1, picks)
                    ways = [(circuit.all([v, p]), t) for (v, t), p in zip(ways, picks, strict=True)]
                for value, transition in ways:
                    entered[transition.target].append(value)
                    if transition.penalty or transition.rules:
                        circuit.charge(value, transition.penalty, step)
                        self._paid.append((step, transition, value))
            states = {state: circuit.any(values) for state, values in entered.items()}
            if automaton.accept in states:
                accepted[step] = states.pop(automaton.accept)
        return accepted

    def relaxations(self, true: Assignment) -> list[Relaxation]:
        """The options that were picked and the priced transitions that were taken."""
        used = [
            Relaxation(
                o.rule, (), o.penalty, f"{o.rule} was used", task=choice.task, late=o.late or None
            )
            for choice, o, pick in self._options
            if true(pick)
        ]
        paid = defaultdict(list)
        for step, transition, value in self._paid:
            if true(value):
                paid[", ".join(transition.rules) or "a penalty"].append((step, transition.penalty))
        for rule, uses in paid.items():
            steps, penalties = zip(*sorted(uses), strict=True)
            text = f"{rule} was used at {describe_steps(steps)}"
            used.append(Relaxation(rule, steps, total(penalties), text))
        return used
