"""A constraint model with steps and costs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from twtlc.solvers.constraints import TRUE, ZERO, Literal, Model, Variable

_LARGEST_SUM = 2**60


class Time(NamedTuple):
    """The step that is `offset` after a variable's value."""

    clock: Variable
    offset: int

    def after(self, steps: int) -> "Time":
        """A later step."""
        return Time(self.clock, self.offset + steps)

    def at(self, values: Sequence[int]) -> int:
        """The step in a solution."""
        return values[self.clock] + self.offset


START = Time(ZERO, 0)


class TimedModel(Model):
    """`control` and `revision` have the price of a unit of each variable that has one."""

    def __init__(self) -> None:
        super().__init__()
        self.control: dict[Variable, Fraction] = {}
        self.revision: dict[Variable, Fraction] = {}
        self.clocks: list[Variable] = []
        self._orders: dict[tuple[Variable, Variable], dict[int, Literal]] = defaultdict(dict)

    def time(self, low: int, high: int) -> Time:
        """A new step to choose. If there is none from `low` to `high`, it is `low`."""
        if low >= high:
            return START.after(low)
        self.clocks.append(self.integer(low, high))
        return Time(self.clocks[-1], 0)

    def range(self, time: Time) -> tuple[int, int]:
        """The first and the last step that `time` can be."""
        return self.low[time.clock] + time.offset, self.high[time.clock] + time.offset

    def gap(self, first: Time, second: Time) -> tuple[int, int]:
        """The least and the most by which `second` can follow `first`."""
        shift, a, b = second.offset - first.offset, first.clock, second.clock
        if a == b:
            return shift, shift
        return shift + self.low[b] - self.high[a], shift + self.high[b] - self.low[a]

    def no_later(
        self, first: Time, second: Time, when: Sequence[Literal], less: Sequence[Variable] = ()
    ) -> None:
        """`first`, less some variables, is not after `second`."""
        terms = {} if first.clock == second.clock else {first.clock: 1, second.clock: -1}
        terms.pop(ZERO, None)
        self.between(terms | dict.fromkeys(less, -1), high=second.offset - first.offset, when=when)

    def in_order(self, first: Time, second: Time) -> Literal:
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

    def fits(self, steps: Variable, first: Time, second: Time, when: Iterable[Literal]) -> None:
        """`first` plus a variable is not after `second`."""
        terms = {} if first.clock == second.clock else {first.clock: 1, second.clock: -1}
        self.between({**terms, steps: 1}, high=second.offset - first.offset, when=when)

    def latest(self, times: Sequence[Time], *, exact: bool = True) -> Time:
        """The last of some steps; or if not `exact`, any step from that on."""
        floor = max(times, key=self.range)
        rivals = [floor, *dict.fromkeys(m for m in times if self.gap(floor, m)[1] > 0)]
        if len(rivals) == 1:
            return floor
        if exact:
            return Time(self.maximum(rivals), 0)
        last = self.time(self.range(floor)[0], max(self.range(each)[1] for each in rivals))
        for each in rivals:
            self.no_later(each, last, ())
        return last

    def one_of(self, times: Sequence[Time], picks: Sequence[Literal]) -> Time:
        """The step whose pick is true."""
        if len(set(times)) == 1:
            return times[0]
        lows, highs = zip(*map(self.range, times), strict=True)
        picked = self.time(min(lows), max(highs))
        for time, pick in zip(times, picks, strict=True):
            self.no_later(time, picked, [pick])
            self.no_later(picked, time, [pick])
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
