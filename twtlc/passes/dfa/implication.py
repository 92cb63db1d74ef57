"""Subsumption between terms, which keeps nested windows and `always` polynomial.

A set of terms is reduced to an antichain (De Wulf, Doyen, Henzinger and Raskin, 2006).
"""

from collections.abc import Hashable
from typing import Any

from twtlc.passes.dfa.terms import Term, Terms


class Implication:
    """`a` implies `b` if, on every word on which `a` finishes, `b` finishes no later.

    Then `a | b` is `b`, and `a & b` is `a`. It implies `b` *exactly* if `b` finishes at the same
    step, which is what `*` needs of its first part. Only terms with one *skeleton* are compared:
    those that differ in nothing but durations and deadlines. "No" is always a safe answer.
    """

    def __init__(self, terms: Terms) -> None:
        self._shapes = terms.shapes
        self._skeletons: dict[Term, int] = {}
        self._numbers: dict[Hashable, int] = {}
        self._known: dict[tuple[Term, Term, bool], bool] = {}

    def weakest(self, terms: frozenset[Term]) -> frozenset[Term]:
        """`terms` without those that imply another. Their `|` is the same."""
        return self._antichain(terms, weakest=True)

    def strongest(self, terms: frozenset[Term]) -> frozenset[Term]:
        """`terms` without those that another implies. Their `&` is the same."""
        return self._antichain(terms, weakest=False)

    def _antichain(self, terms: frozenset[Term], *, weakest: bool) -> frozenset[Term]:
        if len(terms) < 2:
            return terms

        def subsumed(term: Term, beside: Term) -> bool:
            return self._implies(term, beside) if weakest else self._implies(beside, term)

        by_skeleton: dict[int, list[Term]] = {}
        for term in sorted(terms):
            kept = by_skeleton.setdefault(self._skeleton(term), [])
            if not any(subsumed(term, other) for other in kept):
                kept[:] = [*(other for other in kept if not subsumed(other, term)), term]
        return frozenset(term for kept in by_skeleton.values() for term in kept)

    def _skeleton(self, term: Term) -> int:
        if term not in self._skeletons:
            key: Hashable
            match self._shapes[term]:
                case ("hold" | "always" as kind, base, *_):
                    key = kind, base
                case ("window", body, *_, flags):
                    key = "window", body, flags
                case ("then" | "while" as kind, inner, fixed):
                    key = kind, self._skeleton(inner), fixed
                case ("not", inner, _):
                    key = "not", self._skeleton(inner)
                case ("all" | "any" as kind, parts):
                    key = kind, frozenset(map(self._skeleton, parts))
                case _:
                    key = term
            self._skeletons[term] = self._numbers.setdefault(key, len(self._numbers))
        return self._skeletons[term]

    def _implies(self, a: Term, b: Term, exactly: bool = False) -> bool:
        if a == b or self._skeleton(a) != self._skeleton(b):
            return a == b
        if (key := (a, b, exactly)) not in self._known:
            self._known[key] = self._compare(self._shapes[a], self._shapes[b], exactly)
        return self._known[key]

    def _compare(self, a: tuple[Any, ...], b: tuple[Any, ...], exactly: bool) -> bool:
        match a[0]:
            case "hold":
                return not exactly and a[2] >= b[2]
            case "then" | "while":
                return self._implies(a[1], b[1], exactly or a[0] == "then")
            case "not":
                in_time = a[2] == b[2] if exactly else a[2] >= b[2]
                return in_time and self._implies(b[1], a[1])
            case "window" if exactly:
                return bool(a[3] <= b[3] and (a[2], a[4]) == (b[2], b[4]))
            case "window":
                return a[3] <= b[3] and a[2] >= b[2] and self._each_implies(a[4], b[4])
            case "always":
                wider = not exactly and a[2] <= b[2] and a[3] >= b[3]
                return wider and self._each_implied(a[4], b[4])
            case "all" | "any" if exactly:
                # An `any` finishes at the same step only if all parts of `a` expire together.
                ends = {self._end(part) for part in a[1]}
                even = a[0] == "all" or (len(ends) == 1 and None not in ends)
                matched = even and self._each_implies(a[1], b[1], exactly)
                return matched and self._each_implied(a[1], b[1], exactly)
            case "all":
                return self._each_implied(a[1], b[1])
        return self._each_implies(a[1], b[1])

    def _end(self, term: Term) -> tuple[int, int] | None:
        shape = self._shapes[term]
        return (shape[3], shape[5]) if shape[0] == "window" else None

    def _each_implies(self, a: frozenset[Term], b: frozenset[Term], exactly: bool = False) -> bool:
        return all(any(self._implies(x, y, exactly) for y in b) for x in a)

    def _each_implied(self, a: frozenset[Term], b: frozenset[Term], exactly: bool = False) -> bool:
        return all(any(self._implies(x, y, exactly) for x in a) for y in b)
