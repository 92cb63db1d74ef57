"""Brzozowski derivatives (1964) of terms, known in temporal logic as formula progression.

The derivative by a letter is what remains to be done after reading it. A term's *moves* map each
derivative to a guard: the letters that give it. Guards are decision diagrams, so letters are never
listed, as with the derivative classes of Owens, Reppy and Turon (2009). They overlap only under
`either`. On a letter that no guard takes, the term fails.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from twtlc.automata.bdd import ALWAYS, Node
from twtlc.limits import require, tick
from twtlc.passes.dfa.implication import Implication
from twtlc.passes.dfa.terms import DONE, FAILED, NOTHING, Term, Terms

Moves: TypeAlias = dict[Term, Node]
Cases: TypeAlias = dict[frozenset[Term], Node]
_FINISHED = frozenset([DONE])


class Derivatives:
    """The moves of each term, computed on demand. `_after_KIND` derives one shape of `Terms`.

    Moves that no `possible` letter takes are left out.
    """

    def __init__(self, terms: Terms, possible: Node) -> None:
        self._possible = possible
        self._terms, self._shapes, self._make = terms, terms.shapes, terms.make
        self._diagrams, self._implication = terms.diagrams, Implication(terms)
        self._moves: dict[Term, Moves] = {DONE: {}, FAILED: {}}
        self._deadlines: dict[Term, int] = {}
        self._disjunctions: dict[frozenset[Term], Cases] = {}
        self._conjunctions: dict[frozenset[Term], Cases] = {}

    def moves(self, term: Term) -> Moves:
        """The term's derivatives, each with the guard of the letters that give it."""
        found = self._moves.get(term)
        if found is None:
            kind, *fields = self._shapes[term]
            derive: Callable[..., Iterable[tuple[Term, Node]]] = getattr(self, f"_after_{kind}")
            found = self._moves[term] = self._merge(derive(*fields))
            found.pop(FAILED, None)
        return found

    def _merge(self, pairs: Iterable[tuple[Any, Node]]) -> dict[Any, Node]:
        """Join the guards of equal keys, and drop those that no possible letter satisfies."""
        merged: dict[Any, Node] = {}
        for key, guard in pairs:
            if guard and (self._possible == ALWAYS or self._diagrams.meet(guard, self._possible)):
                merged[key] = self._diagrams.join(merged[key], guard) if key in merged else guard
        if len(merged) > 1000:
            tick()
            require("states", len(merged) * 4, "one state's transitions keep growing")
        return merged

    def _moves_or_failure(self, term: Term) -> list[tuple[Term, Node]]:
        """A term's moves, and a move to FAILED on all other letters."""
        rest = ALWAYS
        for guard in self.moves(term).values():
            rest = self._diagrams.meet(rest, self._diagrams.negate(guard))
        return [*self.moves(term).items(), (FAILED, rest)]

    def _after_hold(self, guard: Node, duration: int) -> list[tuple[Term, Node]]:
        return [(self._make("hold", guard, duration - 1) if duration else DONE, guard)]

    def _after_then(self, first: Term, rest: Term) -> list[tuple[Term, Node]]:
        return [
            (rest if left == DONE else self._make("then", left, rest), guard)
            for left, guard in self.moves(first).items()
        ]

    def _after_not(self, term: Term, horizon: int) -> list[tuple[Term, Node]]:
        def after(left: Term) -> Term:
            shape = ("hold", ALWAYS) if left == FAILED else ("not", left)
            return self._make(*shape, horizon - 1) if horizon else DONE

        return [
            (after(left), guard) for left, guard in self._moves_or_failure(term) if left != DONE
        ]

    def _after_while(self, term: Term, condition: Node) -> list[tuple[Term, Node]]:
        meet = self._diagrams.meet
        return [
            (left if left == DONE else self._make("while", left, condition), meet(guard, condition))
            for left, guard in self.moves(term).items()
        ]

    def _after_swap(self, _: str, cases: tuple[tuple[Node, Term], ...]) -> list[tuple[Term, Node]]:
        meet, found, unpicked = self._diagrams.meet, [], ALWAYS
        for flag, term in cases:
            picked = meet(unpicked, flag)
            found += [(left, meet(picked, guard)) for left, guard in self.moves(term).items()]
            unpicked = meet(unpicked, self._diagrams.negate(flag))
        return found

    def _derive_conjunction(self, terms: frozenset[Term]) -> Cases:
        """For the letters that fail none of `terms`, the derivatives that are not yet done."""
        if terms not in self._conjunctions:
            cases = {NOTHING: ALWAYS}
            for term in sorted(terms, reverse=True):
                moves = [
                    (NOTHING if left == DONE else self._terms.members("all", left), guard)
                    for left, guard in self.moves(term).items()
                ]
                require("states", len(cases) * len(moves), "one state's transitions keep growing")
                cases = self._merge(
                    (rest | left, self._diagrams.meet(guard, also))
                    for rest, guard in cases.items()
                    for left, also in moves
                )
            needed = self._implication.strongest
            self._conjunctions[terms] = self._merge((needed(x), g) for x, g in cases.items())
        return self._conjunctions[terms]

    def _after_all(self, terms: frozenset[Term]) -> list[tuple[Term, Node]]:
        return [
            (self._terms.group("all", x), guard)
            for x, guard in self._derive_conjunction(terms).items()
        ]

    def _after_always(
        self, body: Term, opens: int, closes: int, obligations: frozenset[Term]
    ) -> list[tuple[Term, Node]]:
        if opens:
            return [(self._make("always", body, opens - 1, closes - 1, obligations), ALWAYS)]
        if not closes:
            return self._after_all(obligations | {body})
        cases = self._derive_conjunction(obligations | {body}).items()
        return [(self._make("always", body, 0, closes - 1, x), guard) for x, guard in cases]

    def _derive_disjunction(self, terms: frozenset[Term]) -> Cases:
        """For every letter, the derivatives of `terms` that have not failed; or DONE if one is."""
        if terms not in self._disjunctions:
            cases = {NOTHING: ALWAYS}
            for term in sorted(terms, reverse=True):
                moves = [
                    (NOTHING if left == FAILED else self._terms.members("any", left), guard)
                    for left, guard in self._moves_or_failure(term)
                ]
                cases = self._merge(
                    (_done_or_alive(alive | left), self._diagrams.meet(guard, also))
                    for alive, guard in cases.items()
                    for left, also in moves
                )
            needed = self._implication.weakest
            self._disjunctions[terms] = self._merge((needed(x), g) for x, g in cases.items())
        return self._disjunctions[terms]

    def _after_either(self, terms: frozenset[Term]) -> list[tuple[Term, Node]]:
        return [move for term in sorted(terms) for move in self.moves(term).items()]

    def _after_any(self, terms: frozenset[Term]) -> list[tuple[Term, Node]]:
        return [
            (self._terms.group("any", alive), guard)
            for alive, guard in self._derive_disjunction(terms).items()
        ]

    def _after_window(
        self, body: Term, opens: int, closes: int, attempts: frozenset[Term], flags: int
    ) -> list[tuple[Term, Node]]:
        if opens:
            return [(self._make("window", body, opens - 1, closes - 1, attempts, flags), ALWAYS)]
        late, found = self._terms.flags[flags], []
        in_time = closes + len(late) >= self._terms.shortest[body]
        for alive, guard in self._derive_disjunction(
            attempts | {body} if in_time else attempts
        ).items():
            if closes < 0:
                guard = self._diagrams.meet(guard, late[-closes - 1])
            if alive == _FINISHED:
                found.append((DONE, guard))
            elif closes + len(late) > 0 and (alive or in_time):
                left = self._all_clamped(alive, closes + len(late) - 1) if alive else alive
                found.append((self._make("window", body, 0, closes - 1, left, flags), guard))
        return found

    def _all_clamped(self, attempts: frozenset[Term], last: int) -> frozenset[Term]:
        """Attempts with no deadline past step `last`. Those that differed only beyond it merge."""
        cut = frozenset([self._clamped(term, last) for term in attempts])
        return attempts if cut == attempts else self._implication.weakest(cut)

    def _clamped(self, term: Term, last: int) -> Term:
        if self._deadline(term) <= last:
            return term
        match self._shapes[term]:
            case ("window", body, _, _, attempts, _):
                return self._make("window", body, 0, last, attempts, 0)
            case ("all" | "any" as kind, parts):
                return self._terms.group(kind, [self._clamped(part, last) for part in parts])
        kind, first, rest = self._shapes[term]
        return self._make(kind, self._clamped(first, last), rest)

    def _deadline(self, term: Term) -> int:
        """The latest deadline of the windows that are open in a term; -1 if there are none."""
        if term not in self._deadlines:
            match self._shapes[term]:
                case ("window", _, 0, closes, _, 0):
                    self._deadlines[term] = closes
                case ("all" | "any", parts):
                    self._deadlines[term] = max(map(self._deadline, parts))
                case ("then" | "while", first, _):
                    self._deadlines[term] = self._deadline(first)
        return self._deadlines.setdefault(term, -1)


def _done_or_alive(alive: frozenset[Term]) -> frozenset[Term]:
    return _FINISHED if DONE in alive else alive
