"""Terms: formulas and their derivatives, hash-consed so that equal ones are the same number."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from twtlc.automata.bdd import ALWAYS, Diagrams, Node
from twtlc.ir.automaton import Choice
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Formula,
    Hold,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
    is_condition,
    map_children,
)
from twtlc.ir.mission import Mission
from twtlc.limits import require, tick

Term: TypeAlias = int
DONE, FAILED = 0, 1
NOTHING: frozenset[Term] = frozenset()


class Terms:
    """A pool of terms. Each has a *shape*: a tuple of its kind and its fields.

    | shape | what remains to be done |
    | --- | --- |
    | `("hold", guard, d)` | the guard on this step and d more |
    | `("all", terms)`, `("any", terms)` | all of the terms, or the first to finish |
    | `("either", terms)` | one of the terms, which a run guesses now |
    | `("then", first, rest)` | one term after the other |
    | `("not", term, h)` | the term must not finish, on this step or h more |
    | `("while", term, guard)` | the term, with the guard on each of its steps |
    | `("window", body, a, b, attempts, flags)` | one of `attempts`, or a later start of `body` |
    | `("always", body, a, b, obligations)` | all `obligations`, and each later start of `body` |
    | `("swap", task, cases)` | the term of the first case whose flag is true |

    Attempts and obligations are the derivatives of copies of `body` that have started. The bounds a
    and b count down. A window whose b has fallen to -j is j steps late, and goes on only under the
    j-th flag of its `late` rule.
    """

    def __init__(self, mission: Mission, choices: dict[str, Choice]) -> None:
        self.mission, self._choices = mission, choices
        self.diagrams = Diagrams(mission.propositions)
        self.shapes: list[tuple[Any, ...]] = [("done",), ("failed",)]
        self.shortest: dict[Term, int] = {}
        """The fewest steps in which the body of a window can finish."""
        self.flags: list[list[Node]] = [[]]
        """For each `late` rule, its flag for each step of lateness. A window has an index here."""
        self.jobs: set[Term] = set()
        """The terms that stand for a `by one`."""
        self._numbers: dict[tuple[Any, ...], Term] = {}
        self._tasks: dict[tuple[str, str | None], Term] = {}
        self._late: dict[str, int] = {}

    def make(self, *shape: Any) -> Term:
        """The term of a shape."""
        term = self._numbers.get(shape)
        if term is None:
            term = self._numbers[shape] = len(self.shapes)
            self.shapes.append(shape)
            if not term % 512:
                tick()
                require("states", term // 3, "the automaton's states keep growing")
        return term

    def members(self, kind: str, term: Term) -> frozenset[Term]:
        """A term's parts if it is a group of this kind, or else itself alone."""
        shape = self.shapes[term]
        return shape[1] if shape[0] == kind else frozenset([term])

    def group(self, kind: str, terms: Iterable[Term]) -> Term:
        """`all`, `any` or `either` of some terms."""
        if len(terms := frozenset(terms)) > 1:
            return self.make(kind, terms)
        return next(iter(terms), DONE if kind == "all" else FAILED)

    def steps_left(self, term: Term) -> int:
        """The steps until the first of a term's holds or deadlines ends."""
        match self.shapes[term]:
            case ("window" | "always", _, _, steps, *_) | ("hold" | "not", _, steps):
                return int(steps)
            case ("all" | "any", parts):
                return min(map(self.steps_left, parts))
            case ("then" | "while", first, _):
                return self.steps_left(first)
        return 0

    def of(self, formula: Formula, flags: int = 0) -> Term:
        """The term of a formula. Its outermost windows may close late under `flags`."""
        if is_condition(formula):
            return self.make("hold", self.diagrams.of(formula), 0)
        match formula:
            case Hold(duration, body):
                return self.make("hold", self._guard(body), duration)
            case And(parts) | Or(parts):
                kind = "all" if isinstance(formula, And) else "any"
                return self.group(kind, [self.of(part, flags) for part in parts])
            case Then():
                *firsts, term = [self.of(part) for part in self.mission.flatten(formula, Then)]
                for first in reversed(firsts):
                    term = self.make("then", first, term)
                return term
            case Not(body):
                return self.make("not", self.of(body), self.mission.horizon(body))
            case Window(body, opens, closes):
                self.shortest[term := self.of(body)] = self.mission.shortest(body)
                return self.make("window", term, opens, closes, NOTHING, flags)
            case Always(body, opens, closes):
                return self.make("always", self.of(body), opens, closes, NOTHING)
            case While(body, condition):
                return self.make("while", self.of(body, flags), self._guard(condition))
            case By(_, every):
                term = self.of(self.mission.written_out(formula), flags)
                if not every:
                    self.jobs.add(term)
                return term
        assert isinstance(formula, Task)
        if flags and formula.name not in self._choices:
            return self.of(self.mission.resolve(formula), flags)
        if (key := (formula.name, formula.robot)) not in self._tasks:
            self._tasks[key] = self._task(formula)
        return self._tasks[key]

    def _guard(self, condition: Formula) -> Node:
        def plain(part: Formula) -> Formula:
            return map_children(self.mission.resolve(part), plain)

        return self.diagrams.of(plain(condition))

    def _task(self, use: Task) -> Term:
        """Every use of a task reads the same flags, whichever robot it is for."""
        own, *swaps = self.mission.meanings(use)
        if use.name not in self._choices:
            return self.of(own)
        flags = [self.diagrams.label(option.flag) for option in self._choices[use.name].options]
        if len(flags) > len(swaps) and use.name not in self._late:
            self._late[use.name] = len(self.flags)
            self.flags.append(flags[len(swaps) :])
        term = self.of(own, self._late.get(use.name, 0))
        cases = [(flag, self.of(swap)) for flag, swap in zip(flags, swaps, strict=False)]
        return self.make("swap", use.name, (*cases, (ALWAYS, term))) if swaps else term
