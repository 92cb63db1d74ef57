"""One automaton as arrays."""

from collections.abc import Mapping
from functools import lru_cache
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from twtlc.engines.beam.arrays import Ints
from twtlc.engines.beam.choices import WeightedAutomaton
from twtlc.graphs.graph import Mask, Numbers
from twtlc.ir.formula import (
    And,
    Constant,
    Formula,
    Label,
    Literal,
    Not,
    Or,
    children,
    labels_in,
    literals_in,
)

Letter: TypeAlias = tuple[float, ...]
"""For each proposition, the penalty for reading it with the other value; negative if it is false.
Only `improve` allows such a *violation*, so every other penalty is infinite.
"""


class Outcomes(NamedTuple):
    """Where one letter leads: `counts[state]` outcomes for each state in turn, cheapest first."""

    counts: Ints
    target: Ints
    penalty: Numbers
    violation: Numbers


class Table:
    """States are sorted by `height`, the most steps that they can still read, so 0 accepts.

    Arcs are sorted by their source. With `can_stop`, accepting early is as good as accepting later.
    """

    def __init__(self, automaton: WeightedAutomaton, *, can_stop: bool) -> None:
        self.can_stop, self.conditions = can_stop, automaton.conditions
        self.labels = sorted({label for each in automaton.conditions for label in labels_in(each)})
        height, distance, family = map(np.array, _measure(automaton))
        useful = np.flatnonzero((distance < inf) | (np.arange(automaton.size) == 1))
        order = useful[np.argsort(height[useful], kind="stable")]
        number = np.full(automaton.size, -1)
        number[order] = np.arange(len(order))
        self.size, self.start = len(order), int(number[1])
        self.height, self._distance = height[order], distance[order]
        self.family = family[order]
        """States that differ only in their deadlines tend to share this number."""
        arcs = np.array(automaton.arcs, float).reshape(-1, 4)
        arcs[:, :2] = number[arcs[:, :2].astype(int)]
        arcs = arcs[(arcs[:, 1] >= 0) & (distance[order][arcs[:, 1].astype(int)] < inf)]
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        self.source, self.target, self.condition = arcs[:, :3].T.astype(np.intp)
        self.penalty: Numbers = arcs[:, 3]
        self.dominates: Mask | None = None
        """Whether one state dominates another, once `StateOrder` has compared them."""
        self.prices, self.outcomes = lru_cache(256)(self._prices), lru_cache(64)(self._outcomes)

    def _prices(self, letter: Letter) -> Numbers:
        """The penalty for the violations that meet each condition."""
        values = dict(zip(self.labels, letter, strict=True))
        return np.array([_price(each, values, True) for each in self.conditions], float)

    def _outcomes(self, letter: Letter) -> Outcomes:
        """The accepting state stays as it is. Dominated outcomes are dropped."""
        violation = self.prices(letter)[self.condition]
        keys = self._distance[self.target], self.penalty, violation, self.source
        arcs = np.lexsort(keys)
        arcs = arcs[violation[arcs] < inf]
        for lag in (1, 1, 2) if self.dominates is not None else ():
            a, b = arcs[:-lag], arcs[lag:]
            assert self.dominates is not None
            worse = (self.source[a] == self.source[b]) & (self.penalty[a] <= self.penalty[b])
            worse &= self.dominates[self.target[a], self.target[b]]
            arcs = np.delete(arcs, np.flatnonzero(worse) + lag)
        counts = np.bincount(self.source[arcs], minlength=self.size)
        counts[0] = 1
        columns = (np.insert(each[arcs], 0, 0) for each in (self.target, self.penalty, violation))
        return Outcomes(counts, *columns)

    def typical_letters(self) -> list[Letter]:
        """The empty letter, and the least that meets each alternative of each condition."""
        terms = [x for c in self.conditions for x in (c.parts if isinstance(c, Or) else [c])]
        wanted = [set(), *({x.label for x in literals_in(term) if x.positive} for term in terms)]
        letters = (tuple([inf if x in true else -inf for x in self.labels]) for true in wanted)
        return list(dict.fromkeys(letters))


def _price(condition: Formula, values: Mapping[str, float], wanted: bool) -> float:
    if isinstance(condition, Label):
        value = values[condition.name]
        return 0.0 if (value > 0) == wanted else abs(value)
    if isinstance(condition, Constant):
        return 0.0 if condition.value == wanted else inf
    if isinstance(condition, Not):
        return _price(condition.body, values, not wanted)
    prices = [_price(part, values, wanted) for part in children(condition)]
    return sum(prices) if isinstance(condition, And) == wanted else min(prices)


def _measure(automaton: WeightedAutomaton) -> tuple[list[int], list[float], list[int]]:
    """Each state's height, distance from accepting, and family."""
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(automaton.size)]
    waiting, order = [0] * automaton.size, [1]
    for source, target, condition, _ in automaton.arcs:
        leaving[source].append((target, condition))
        waiting[target] += 1
    for state in order:
        for target, _ in leaving[state]:
            waiting[target] -= 1
            if not waiting[target]:
                order.append(target)
    wanted = [
        frozenset(x for x in literals_in(each) if x.positive) for each in automaton.conditions
    ]
    height, distance, family = [0] * automaton.size, [inf] * automaton.size, [0] * automaton.size
    distance[0] = 0
    families: dict[tuple[float, frozenset[Literal]], int] = {}
    for state in reversed(order):
        if state:
            height[state] = 1 + max([height[target] for target, _ in leaving[state]], default=0)
            least = min([distance[target] for target, _ in leaving[state]], default=inf)
            next_up = [wanted[c] for target, c in leaving[state] if distance[target] == least]
            distance[state] = least + 1
            key = least, frozenset().union(*next_up)
            family[state] = families.setdefault(key, len(families) + 1)
    return height, distance, family
