"""A Boolean circuit over free variables, and the cheapest assignment that satisfies it.

It is an and-inverter graph with structural hashing. A *value* is a SAT literal, and a *choice* is a
free variable. Gates fold constants, so a word that leaves nothing to choose is judged by plain
evaluation and never reaches a solver.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from twtlc.ir.base import exact, total, unit
from twtlc.solvers.boolean import solve_maxsat
from twtlc.solvers.boolean.problem import AtMost, Problem

Value: TypeAlias = int
YES, NO = 1, -1
Assignment: TypeAlias = Callable[[Value], bool]


class Circuit:
    """Gates, clauses and prices over choices. `-value` is a value's negation."""

    def __init__(self) -> None:
        self._top = YES
        self._choices: dict[Value, int] = {YES: -1}
        self._gates: dict[tuple[Value, ...], Value] = {}
        self._clauses: list[list[Value]] = [[YES]]
        self._limits: list[AtMost] = []
        self._prices: list[tuple[Value, float]] = []

    def choice(self, price: float | None = None, step: int = -1) -> Value:
        """A new free variable. One with a price, even 0, is true only where that helps.

        The `step` of the word that it is about orders the variables, which makes hard words
        quicker.
        """
        self._top += 1
        self._choices[self._top] = step
        if price is not None:
            self._prices.append((self._top, price))
        return self._top

    def charge(self, value: Value, price: float, step: int = -1) -> None:
        """Pay `price` if `value` is true."""
        self.require(-value, self.choice(price, step))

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
            self._top += 1
            self._gates[inputs] = self._top
        return self._gates[inputs]

    def any(self, values: Iterable[Value]) -> Value:
        """The disjunction."""
        return -self.all(-value for value in values)

    def require(self, *values: Value) -> None:
        """At least one of `values` is true."""
        if YES not in values:
            self._clauses.append([value for value in values if value != NO] or [NO])

    def at_most(self, count: int, choices: Sequence[Value]) -> None:
        """No more than `count` of `choices` are true. Each is a different result of `choice`."""
        if count == 1:
            earlier = NO
            for before, choice in pairwise(sorted(choices, key=self._choices.__getitem__)):
                earlier = self.any([earlier, before])
                self.require(-earlier, -choice)
        elif len(choices) > count:
            self._limits.append((count, [*choices]))

    def cheapest(
        self, goals: Sequence[Value], *, first: bool = False
    ) -> tuple[float, Assignment] | None:
        """The least price at which one of `goals` is true, and an assignment that pays it.

        With `first`, it makes true the first goal that can be had at that price.
        """
        delays = self._delays(goals) if first else []
        # Whole weights. The free choices together weigh less than a delay, and the delays
        # together less than one unit of price.
        delay = sum(not price for _, price in self._prices) + 1
        prices = {price for _, price in self._prices}
        scale = delay * (len(delays) + 1) / unit(prices) if prices else 1
        weight = {price: int(exact(price) * scale) or 1 for price in prices}
        weights = {choice: weight[price] for choice, price in self._prices}
        if (true := self._solve(goals, weights | dict.fromkeys(delays, delay))) is None:
            return None

        def assignment(value: Value) -> bool:
            return (abs(value) in true) == (value > 0)

        return total(price for choice, price in self._prices if choice in true), assignment

    def satisfiable(self, goals: Sequence[Value]) -> bool:
        """Whether one of `goals` can be true, at any price."""
        return self._solve(goals, {}) is not None

    def _delays(self, goals: Sequence[Value]) -> list[Value]:
        """New choices, one forced true for each goal before the first true one, to break ties."""
        if self._top == YES:
            return []
        steps = dict(self._choices)
        for inputs, gate in self._gates.items():
            steps[gate] = max([steps[abs(value)] for value in inputs])
        delays, reached, step = [], NO, -1
        for goal in goals[:-1]:
            reached, step = self.any([reached, goal]), max(step, steps[abs(goal)])
            delays.append(self.choice(step=step))
            self.require(reached, delays[-1])
        return delays

    def _solve(self, goals: Sequence[Value], weights: dict[Value, int]) -> set[Value] | None:
        if self._top == YES:
            return {YES} if YES in goals and [NO] not in self._clauses else None
        gates = {gate: inputs for inputs, gate in self._gates.items()}
        clauses = [*self._clauses, [*goals] or [NO]]
        return solve_maxsat(Problem(self._choices, gates, clauses, self._limits, weights))
