"""Verdicts on words."""

from bisect import bisect_left
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import TypeAlias

from twtlc.checker.circuit import Assignment, Circuit
from twtlc.checker.edits import CreditedWord, Rules
from twtlc.checker.finishes import Finishes, FormulaReader
from twtlc.checker.runs import AutomataReader
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Relaxation, Verdict, Word
from twtlc.ir.rules import Machine, StepRule

Letters: TypeAlias = Sequence[Set[str]]


@dataclass(frozen=True)
class Reading:
    """One way in which a word satisfies a mission."""

    finish: int
    revision_cost: float
    relaxations: tuple[Relaxation, ...]
    credited: Word
    machine_states: list[list[str]]
    """For each machine, its state after each step."""


class Judge:
    """Judges words by a mission's formula and rules, or by running an artifact's automata."""

    def __init__(self, subject: Mission | Automata) -> None:
        self.subject = subject
        if isinstance(subject, Mission):
            self.mission, self.horizon = subject, subject.horizon()
            self._rules = Rules([r for r in subject.rules if isinstance(r, StepRule | Machine)])
            self.labels = subject.labels
        else:
            self.mission = subject.mission
            self.horizon = max(automaton.horizon() for automaton in subject.automata)
            self._rules = Rules(subject.machines)
            world = self.mission.world
            self.labels = list(world.labels) if world else self.mission.labels

    def _open(
        self, word: Letters, last: int
    ) -> tuple[CreditedWord, FormulaReader | AutomataReader, Finishes]:
        credited = CreditedWord(Circuit(), self._rules, word, min(last, self.horizon))
        reader = (
            FormulaReader(self.subject, credited)
            if isinstance(self.subject, Mission)
            else AutomataReader(self.subject, credited)
        )
        if finishes := reader.mission_finishes():
            credited.close(finishes)
        return credited, reader, finishes

    def price(self, word: Letters) -> tuple[float, int] | None:
        """The least revision cost at which `word` satisfies, and a finish that has it."""
        credited, _, finishes = self._open(word, len(word) - 1)
        best = _cheapest(credited.circuit, finishes, list(finishes))
        return best and best[:2]

    def read(self, word: Letters, finish: int | None = None) -> Reading | None:
        """The cheapest edits and then the earliest finish, or the cheapest for a given `finish`."""
        credited, reader, finishes = self._open(word, len(word) - 1)
        steps = sorted(step for step in finishes if finish in (None, step))
        if not (best := _cheapest(credited.circuit, finishes, steps)):
            return None
        too_early = 0
        while too_early < (known := steps.index(best[1])):
            middle = (too_early + known + 1) // 2
            earlier = _cheapest(credited.circuit, finishes, steps[:middle])
            if earlier and earlier[0] <= best[0]:
                best = earlier
            else:
                too_early = middle
        cost, end, true = best
        edits, letters, states = credited.outcome(true, end)
        used = sorted([*edits, *reader.relaxations(true)], key=lambda each: each.line or 0)
        return Reading(end, cost, (*used,), tuple(tuple(sorted(x)) for x in letters), states)

    def can_satisfy(self, word: Letters) -> bool:
        """Whether `word` satisfies, or some longer word that begins with it does."""
        # A plain guess is far cheaper than leaving a long future open, and usually works.
        guess = [*word, *[frozenset(self.labels)] * (self.horizon + 1 - len(word))]
        for known in (guess, word):
            credited, _, finishes = self._open(known, self.horizon)
            if finishes and credited.circuit.satisfiable(list(finishes.values())):
                return True
        return False

    def verdict(self, word: Letters) -> Verdict:
        """`satisfied`, `pending` if more steps could still satisfy, or `violated`."""
        if found := self.read(word):
            return Verdict(
                "satisfied", found.finish, found.revision_cost, found.relaxations, found.credited
            )
        return Verdict("pending" if self.can_satisfy(word) else "violated")

    def fails_at(self, word: Letters) -> int | None:
        """The first step after which nothing can satisfy, if there is one."""

        step = bisect_left(
            range(len(word)), True, key=lambda s: not self.can_satisfy(word[: s + 1])
        )
        return step if step < len(word) else None


def _cheapest(
    circuit: Circuit, finishes: Finishes, steps: list[int]
) -> tuple[float, int, Assignment] | None:
    best = circuit.cheapest([finishes[step] for step in steps]) if steps else None
    if best is None:
        return None
    cost, true = best
    return cost, next(step for step in steps if true(finishes[step])), true
