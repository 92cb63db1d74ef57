"""A constraint model with steps and costs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, inf, lcm
from typing import NamedTuple

from twtlc.solvers.constraints import TRUE, ZERO, Literal, Model, Variable

_LARGEST_SUM = 2**60


class Moment(NamedTuple):
    """The step that is `offset` after a variable's value."""

    clock: Variable
    offset: int

    def after(self, steps: int) -> "Moment":
        """A later step."""
        return Moment(self.clock, self.offset + steps)

    def at(self, values: Sequence[int]) -> int:
        """The step in a solution."""
        return values[self.clock] + self.offset


START = Moment(ZERO, 0)


class TimedModel(Model):
    """`control` and `revision` have the price of a unit of each variable that has one."""

    def __init__(self) -> None:
        super().__init__()
        self.control: dict[Variable, Fraction] = {}
        self.revision: dict[Variable, Fraction] = {}
        self.clocks: list[Variable] = []
        self.forfeits: dict[Variable, Sequence[Variable]] = {}
        """If one of these is false, one of its own priced Booleans is true."""
        self._lags: dict[tuple[Variable, Variable, Literal], int] = {}
        self._dues: dict[tuple[Variable, Literal], list[tuple[int, Sequence[Variable]]]] = {}
        self._orders: dict[tuple[Variable, Variable], dict[int, Literal]] = defaultdict(dict)

    def moment(self, low: int, high: int) -> Moment:
        """A new step to choose."""
        if low == high:
            return START.after(low)
        self.clocks.append(self.integer(low, high))
        return Moment(self.clocks[-1], 0)

    def range(self, moment: Moment) -> tuple[int, int]:
        """The first and the last step that `moment` can be."""
        return self.low[moment.clock] + moment.offset, self.high[moment.clock] + moment.offset

    def gap(self, first: Moment, second: Moment) -> tuple[int, int]:
        """The least and the most by which `second` can follow `first`."""
        shift, a, b = second.offset - first.offset, first.clock, second.clock
        if a == b:
            return shift, shift
        return shift + self.low[b] - self.high[a], shift + self.high[b] - self.low[a]

    def no_later(
        self, first: Moment, second: Moment, when: Sequence[Literal], less: Sequence[Variable] = ()
    ) -> None:
        """`first`, less some variables, is not after `second`."""
        terms = {} if first.clock == second.clock else {first.clock: 1, second.clock: -1}
        if len(when) < 2:
            lag = second.offset - first.offset + sum(self.high[variable] for variable in less)
            key = second.clock, first.clock, when[0] if when else TRUE
            self._lags[key] = min(lag, self._lags.get(key, lag))
            if less:
                due = self.range(second)[1] - first.offset
                self._dues.setdefault(key[1:], []).append((due, less))
        terms.pop(ZERO, None)
        self.between(terms | dict.fromkeys(less, -1), high=second.offset - first.offset, when=when)

    def lag(self, first: Moment, second: Moment, active: Literal) -> float:
        """The most by which `second` is stated to follow `first`, if `active`."""
        lags = (self._lags.get((first.clock, second.clock, when), inf) for when in (TRUE, active))
        return (0 if first.clock == second.clock else min(lags)) + second.offset - first.offset

    def dues(self, moment: Moment, active: Literal) -> list[tuple[int, Sequence[Variable]]]:
        """Steps that `moment` is after by no more than the sum of some variables, if `active`."""
        stated = self._dues.get((moment.clock, active), ())
        return [(due + moment.offset, late) for due, late in stated]

    def in_order(self, first: Moment, second: Moment) -> Literal:
        """A literal that is true exactly if `first` is not after `second`."""
        if self.gap(first, second)[0] >= 0:
            return TRUE
        if first.clock > second.clock:
            return ~self.in_order(second.after(1), first)
        known, lead = self._orders[first.clock, second.clock], first.offset - second.offset
        if lead not in known:
            literal = self.boolean()
            self.no_later(first, second, [literal])
            self.no_later(second.after(1), first, [~literal])
            if shorter := [other for other in known if other < lead]:
                self.some([known[max(shorter)]], [literal])
            if longer := [other for other in known if other > lead]:
                self.some([literal], [known[min(longer)]])
            known[lead] = literal
        return known[lead]

    def fits(self, steps: Variable, first: Moment, second: Moment, when: Iterable[Literal]) -> None:
        """`first` plus a variable is not after `second`."""
        terms = {} if first.clock == second.clock else {first.clock: 1, second.clock: -1}
        self.between({**terms, steps: 1}, high=second.offset - first.offset, when=when)

    def latest(self, moments: Sequence[Moment], *, exact: bool = True) -> Moment:
        """The last of some steps; or if not `exact`, any step from that on."""
        floor = max(moments, key=self.range)
        rivals = [floor, *dict.fromkeys(m for m in moments if self.gap(floor, m)[1] > 0)]
        if len(rivals) == 1:
            return floor
        if exact:
            return Moment(self.maximum(rivals), 0)
        last = self.moment(self.range(floor)[0], max(self.range(each)[1] for each in rivals))
        for each in rivals:
            self.no_later(each, last, ())
        return last

    def one_of(self, moments: Sequence[Moment], picks: Sequence[Literal]) -> Moment:
        """The step whose pick is true."""
        if len(set(moments)) == 1:
            return moments[0]
        lows, highs = zip(*map(self.range, moments), strict=True)
        picked = self.moment(min(lows), max(highs))
        for moment, pick in zip(moments, picks, strict=True):
            self.no_later(moment, picked, [pick])
            self.no_later(picked, moment, [pick])
        return picked

    def whole(self, prices: dict[Variable, Fraction]) -> tuple[dict[Variable, int], Fraction]:
        """Prices as whole multiples of a unit. If their sum could overflow, each is rounded down to
        a coarser unit, which keeps a bound true.
        """
        prices = {v: price for v, price in prices.items() if price and self.high[v]}
        distinct = set(prices.values())
        top, bottom = gcd(*(p.numerator for p in distinct)), lcm(*(p.denominator for p in distinct))
        most = sum(float(price) * self.high[variable] for variable, price in prices.items())
        unit = max(Fraction(top or 1, bottom), Fraction(most) / _LARGEST_SUM)
        units = {price: int(price / unit) for price in distinct}
        return {variable: units[price] for variable, price in prices.items()}, unit
