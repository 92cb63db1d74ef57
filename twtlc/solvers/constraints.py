"""Constraint models over whole numbers, written as the text of CP-SAT's protocol buffer."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import TypeAlias

from twtlc.limits import require, tick

Variable: TypeAlias = int
Literal: TypeAlias = int
"""A Boolean variable, or its negation `~variable`."""
Terms: TypeAlias = Mapping[Variable, int]
TRUE, ZERO = 0, 1
"""The variables that are fixed to 1 and to 0."""
FAR = 2**62


class Model:
    """Integer variables and constraints. A constraint is enforced only if all its `when` hold."""

    def __init__(self) -> None:
        self.low, self.high = [1, 0], [1, 0]
        self.constraints: list[str] = []
        self._positive: dict[Variable, Literal] = {}

    def integer(self, low: int, high: int) -> Variable:
        """A new variable."""
        self.low.append(low)
        self.high.append(high)
        if not len(self.low) % 4096:
            tick()
            require("variables", len(self.low), "the model keeps growing")
        return len(self.low) - 1

    def boolean(self, *implies: Literal) -> Variable:
        """A new Boolean variable, which is true only if each of `implies` is."""
        variable = self.integer(0, 1)
        for literal in implies:
            self.some([literal], [variable])
        return variable

    def positive(self, count: Variable) -> Literal:
        """Whether a variable that is never negative is above 0."""
        if self.high[count] == 1:
            return count
        if count not in self._positive:
            self._positive[count] = positive = self.boolean()
            self.between({count: 1, positive: -self.high[count]}, high=0)
            self.between({count: 1, positive: -1}, low=0)
        return self._positive[count]

    def _add(self, body: str, when: Iterable[Literal]) -> None:
        if ZERO not in (when := [literal for literal in when if literal not in (TRUE, ~ZERO)]):
            self.constraints.append(f"constraints{{enforcement_literal:{when} {body}}}")

    def between(
        self, terms: Terms, low: float = -inf, high: float = inf, when: Iterable[Literal] = ()
    ) -> None:
        """`low <= terms <= high`."""
        least = sum(c * (self.low if c > 0 else self.high)[v] for v, c in terms.items())
        most = sum(c * (self.high if c > 0 else self.low)[v] for v, c in terms.items())
        if most < low or least > high:
            self.some([], when)
        elif least < low or most > high:
            ends = [int(max(low, -FAR)), int(min(high, FAR))]
            self._add(f"linear{{vars:{[*terms]} coeffs:{[*terms.values()]} domain:{ends}}}", when)

    def equal(self, terms: Terms, value: int, when: Iterable[Literal] = ()) -> None:
        """`terms == value`."""
        self.between(terms, value, value, when)

    def some(self, literals: Sequence[Literal], when: Iterable[Literal] = ()) -> None:
        """At least one of `literals` is true."""
        if TRUE not in literals and ~ZERO not in literals:
            self._add(f"bool_or{{literals:{[*literals]}}}", when)

    def split(self, active: Variable, count: int) -> list[Variable]:
        """Booleans of which one is true if `active` is, and none otherwise."""
        if count == 1:
            return [active]
        shares = [self.boolean() for _ in range(count)]
        self.equal({**dict.fromkeys(shares, 1), active: -1}, 0)
        return shares

    def maximum(self, of: Sequence[tuple[Variable, int]]) -> Variable:
        """A variable that is the largest of some variables, each with an offset."""
        low, high = (max(ends[v] + offset for v, offset in of) for ends in (self.low, self.high))
        largest = self.integer(low, high)
        parts = " ".join(f"exprs{{vars:{v} coeffs:1 offset:{offset}}}" for v, offset in of)
        self._add(f"lin_max{{target{{vars:{largest} coeffs:1}} {parts}}}", ())
        return largest

    def lookup(self, table: Sequence[int], index: Variable, offset: int) -> Variable:
        """A variable that is `table[index + offset]`, with the table's ends stretched."""
        steps = range(self.low[index] + offset, self.high[index] + offset + 1)
        values = [table[min(max(step, 0), len(table) - 1)] for step in steps]
        value = self.integer(min(values), max(values))
        if min(values) < max(values):
            at = f"linear_index{{vars:{index} coeffs:1 offset:{-self.low[index]}}}"
            entries = " ".join(f"exprs{{offset:{each}}}" for each in values)
            self._add(f"element{{{at} linear_target{{vars:{value} coeffs:1}} {entries}}}", ())
        return value

    def tours(self, arcs: Sequence[tuple[int, int, Literal]], *, single: bool) -> None:
        """The true arcs form tours through node 0. A node that is left out takes its self-loop."""
        spare = max(tail for tail, _, _ in arcs) + 1
        # There may be no tour at all, which CP-SAT allows only to a single one.
        arcs = [
            *arcs,
            *([(0, 0, self.boolean())] if single else [(0, spare, TRUE), (spare, 0, TRUE)]),
        ]
        tails, heads, literals = map(list, zip(*arcs, strict=True))
        kind = "circuit" if single else "routes"
        self._add(f"{kind}{{tails:{tails} heads:{heads} literals:{literals}}}", ())
