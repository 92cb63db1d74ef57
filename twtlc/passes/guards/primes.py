"""Irredundant sums of prime implicants, found with a SAT solver.

Letters that the world cannot show are don't-cares: a term may take them or leave them.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from twtlc.ir.automaton import Guard
from twtlc.ir.formula import And, Constant, Formula, Label, Literal, Not, children, labels_in
from twtlc.ir.rules import Machine
from twtlc.limits import require, tick
from twtlc.passes.guards.sights import Sights
from twtlc.solvers.sat import Solver, at_most

Term = tuple[Literal, ...]
_RELATED = 60
"""How many of a guard's propositions are compared in pairs."""


class Minimizer:
    """Simplifies guards over the credited letters that a team can produce.

    A credited letter is one that `sights` allows, or any if that is None, changed only where some
    edit's condition holds. Labels in `free` can have either value.
    """

    def __init__(self, sights: Sights | None, machines: Sequence[Machine], free: set[str]) -> None:
        self._solver = Solver([[1]])
        self._top = 1
        self._free, self._sights = free, sights
        self._related: set[tuple[str, str]] = set()
        self._showing: dict[str, list[int]] = {}
        self._observed: dict[str, int] = {}
        self._credited: dict[str, int] = {}
        self._guards: dict[Guard, int] = {}
        self._edits = [edit for machine in machines for edit in machine.edits if edit.credit]
        letters, robots = (sights.letters, sights.robots) if sights else ([], 0)
        occupied = [self._new() for _ in letters]
        for variable, sight in zip(occupied, letters, strict=True):
            for label in sorted(sight):
                self._showing.setdefault(label, []).append(variable)
        # Leaving out a very large count only forgoes some don't-cares.
        if len(occupied) > robots and len(occupied) * robots < 20_000:
            clauses, self._top = at_most(robots, occupied, self._top)
            self._solver.add(clauses)

    def _new(self) -> int:
        self._top += 1
        return self._top

    def _any(self, inputs: Iterable[int]) -> int:
        inputs, gate = list(inputs), self._new()
        self._solver.add([[-gate, *inputs], *([gate, -each] for each in inputs)])
        return gate

    def _seen(self, label: str) -> int:
        if label not in self._observed:
            if self._sights is None or label in self._free:
                self._observed[label] = self._new()
            elif count := self._sights.count(label):
                self._observed[label] = seen = self._new()
                if (fixed := self._sights.constant(label)) is not None:
                    self._solver.add([[seen if fixed else -seen]])
                elif self._sights.needs_a_robot(label):
                    self._solver.add([[-seen, self._seen(count.label)]])
            else:
                self._observed[label] = self._any(self._showing.get(label, ()))
        return self._observed[label]

    def _relate(self, guards: Iterable[Guard]) -> None:
        """Add what is known of each count that `guards` depend on, beside each other proposition.

        It is known of the observed letter only: crediting one count credits no other.
        """
        if not (sights := self._sights) or not sights.has_counts:
            return
        read = {literal.label for guard in guards for literal in guard.literals} - self._free
        edits = [edit for edit in self._edits if any(x.label in read for x in edit.credit)]
        read.update(label for edit in edits for label in labels_in(edit.when))
        for pair in combinations(sorted(read)[:_RELATED], 2):
            if pair not in self._related and any(map(sights.count, pair)):
                self._related.add(pair)
                for a, b in (pair, pair[::-1]):
                    if sights.implies(a, b):
                        self._solver.add([[-self._seen(a), self._seen(b)]])
                if sights.excludes(*pair):
                    self._solver.add([[-self._seen(each) for each in pair]])

    def _read(self, literal: Literal) -> int:
        label = literal.label
        if label not in self._credited:
            seen, credited = self._seen(label), self._new()
            for sign in (1, -1):
                edits = [e for e in self._edits if Literal(label, sign > 0) in e.credit]
                causes = [self._encode(edit.when, observed=True) for edit in edits]
                self._solver.add([[-sign * credited, sign * seen, *causes]])
            self._credited[label] = credited
        return self._credited[label] if literal.positive else -self._credited[label]

    def _encode(self, condition: Formula, *, observed: bool) -> int:
        if isinstance(condition, Constant):
            return 1 if condition.value else -1
        if isinstance(condition, Label):
            return self._seen(condition.name) if observed else self._read(Literal(condition.name))
        parts = [self._encode(part, observed=observed) for part in children(condition)]
        if isinstance(condition, Not):
            return -parts[0]
        return -self._any(-p for p in parts) if isinstance(condition, And) else self._any(parts)

    def _guard(self, guard: Guard) -> int:
        if guard not in self._guards:
            self._guards[guard] = self._encode(guard.condition, observed=False)
        return self._guards[guard]

    def cover(self, guard: Guard, harmless: Sequence[Guard]) -> list[Term]:
        """Terms that take all of `guard`'s letters, and others only from the `harmless` guards."""
        solver, inside = self._solver, self._guard(guard)
        outside = [-inside, *(-self._guard(other) for other in harmless)]
        self._relate([guard, *harmless])
        literals = {self._read(literal): literal for literal in sorted(guard.literals)}
        terms: dict[int, list[int]] = {}  # by the variable that is true when the term is not
        while solver.solve([inside, *terms]):
            tick()
            require("states", 200 * len(terms), "a guard's normal form keeps growing")
            model = solver.model()
            term = [value for value in literals if model[abs(value) - 1] == value]
            # Negative literals make robots avoid places, which is dear to model: they go first.
            positive = [value for value in term if literals[value].positive]
            term = self._prime(term if solver.solve(outside + positive) else positive, outside)
            terms[self._any(-value for value in term)] = term
        for name in list(terms):
            if not solver.solve([inside, -name, *(other for other in terms if other != name)]):
                del terms[name]
        return sorted(tuple(literals[value] for value in term) for term in terms.values())

    def _prime(self, term: list[int], outside: list[int]) -> list[int]:
        self._solver.solve(outside + term)
        core = set(self._solver.core()) | (set(outside) & set(term))
        term = [value for value in term if value in core]
        for value in sorted(term):
            rest = [other for other in term if other != value]
            if not self._solver.solve(outside + rest):
                term = rest
        return term

    def why_impossible(self, guard: Guard) -> str:
        """Why no letter satisfies `guard`."""
        absent = [x.label for x in sorted(guard.literals) if x.positive and self._never(x)]
        if counts := [x for x in absent if self._sights and self._sights.count(x)]:
            return f"the team can never have {', '.join(counts)}"
        if absent:
            return f"no robot can reach {', '.join(absent)}"
        return "the team cannot show these labels together"

    def _never(self, literal: Literal) -> bool:
        return not self._solver.solve([self._read(literal)])
