"""Irredundant sums of prime implicants, found with a SAT solver.

Letters that the world cannot show are don't-cares: a term may take them or leave them.
"""

from collections.abc import Iterable, Sequence

from twtlc.ir.automaton import Guard
from twtlc.ir.formula import And, Constant, Formula, Label, Literal, Not, children
from twtlc.ir.rules import Machine
from twtlc.limits import require, tick
from twtlc.solvers.sat import Solver, at_most

Term = tuple[Literal, ...]


class Minimizer:
    """Simplifies guards over the credited letters that a team can produce.

    `sights` has the letter of each place in reach, or is None if there is no world. A letter is
    the union of at most `robots` of them, changed only where some edit's condition holds. Labels
    in `free` can have either value.
    """

    def __init__(
        self,
        sights: set[frozenset[str]] | None,
        robots: int,
        machines: Sequence[Machine],
        free: set[str],
    ) -> None:
        self._solver = Solver([[1]])
        self._top = 1
        self._free, self._known = free, sights is not None
        self._showing: dict[str, list[int]] = {}
        self._observed: dict[str, int] = {}
        self._credited: dict[str, int] = {}
        self._guards: dict[Guard, int] = {}
        self._edits = [edit for machine in machines for edit in machine.edits if edit.credit]
        occupied = [self._new() for _ in sights or ()]
        for variable, sight in zip(occupied, sorted(sights or (), key=sorted), strict=True):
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
            bound = self._known and label not in self._free
            self._observed[label] = (
                self._any(self._showing.get(label, ())) if bound else self._new()
            )
        return self._observed[label]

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
        if absent:
            return f"no robot can reach {', '.join(absent)}"
        return "the team cannot show these labels together"

    def _never(self, literal: Literal) -> bool:
        return not self._solver.solve([self._read(literal)])
