"""Boolean values that may depend on open choices, and the cheapest way to make them.

A value is a SAT literal. Gates fold constants, so a word that leaves nothing to choose is judged
by plain evaluation and never reaches a solver.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from twtlc.ir.base import exact, total, unit

Value: TypeAlias = int
YES, NO = 1, -1
Assignment: TypeAlias = Callable[[Value], bool]


class Circuit:
    """Gates, requirements and prices over open choices. `-value` is a value's negation."""

    def __init__(self) -> None:
        self._top = YES
        self._clauses: list[list[Value]] = [[YES]]
        self._gates: dict[tuple[Value, ...], Value] = {}
        self._prices: list[tuple[Value, float]] = []

    def choice(self, price: float | None = None) -> Value:
        """A new open value. One with a price, even 0, is true only where that helps."""
        self._top += 1
        if price is not None:
            self.charge(self._top, price)
        return self._top

    def charge(self, value: Value, price: float) -> None:
        """Pay `price` if `value` is true."""
        self._prices.append((value, price))

    def all(self, values: Iterable[Value]) -> Value:
        """The conjunction. It stops reading `values` at the first NO."""
        open_ = set()
        for value in values:
            if value == NO:
                return NO
            if value != YES:
                open_.add(value)
        if len(open_) < 2:
            return open_.pop() if open_ else YES
        inputs = tuple(sorted(open_))
        if inputs not in self._gates:
            gate = self._gates[inputs] = self.choice()
            self._clauses += [[-gate, value] for value in inputs]
            self._clauses.append([gate, *(-value for value in inputs)])
        return self._gates[inputs]

    def any(self, values: Iterable[Value]) -> Value:
        """The disjunction."""
        return -self.all(-value for value in values)

    def require(self, *values: Value) -> None:
        """At least one of `values` is true."""
        if YES not in values:
            self._clauses.append([value for value in values if value != NO] or [NO])

    def at_most(self, count: int, values: Sequence[Value]) -> None:
        """No more than `count` of `values` are true."""
        if len(values) > count:
            from twtlc.solvers.sat import at_most

            clauses, self._top = at_most(count, values, self._top)
            self._clauses += clauses

    def cheapest(self, goals: Sequence[Value]) -> tuple[float, Assignment] | None:
        """The least price at which one of `goals` is true, and an assignment that pays it."""
        if self._top == YES and not self._prices:
            possible = YES in goals and [NO] not in self._clauses
            return (0.0, lambda value: value == YES) if possible else None
        from twtlc.solvers.sat import lightest

        # Whole weights. All the free choices together weigh less than one unit of price.
        scale = (len(self._prices) + 1) / unit(price for _, price in self._prices)
        weight = {p: int(exact(p) * scale) or 1 for p in {price for _, price in self._prices}}
        weights: dict[Value, int] = {}
        for value, price in self._prices:
            weights[value] = weights.get(value, 0) + weight[price]
        model = lightest([*self._clauses, list(goals) or [NO]], self._top, weights)
        if model is None:
            return None
        true = set(model)

        def assignment(value: Value) -> bool:
            return value in true or (value < 0 and -value not in true)

        return total(price for value, price in self._prices if assignment(value)), assignment

    def satisfiable(self, goals: Sequence[Value]) -> bool:
        """Whether one of `goals` can be true, at any price."""
        from twtlc.solvers.sat import Solver

        return Solver([*self._clauses, list(goals) or [NO]]).solve()
