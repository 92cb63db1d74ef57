"""Scaling a model's objective, as SCIP's tolerances are absolute and would hide small costs."""

from collections.abc import Mapping
from math import fsum
from typing import Any

import pyscipopt

from twtlc.errors import warn
from twtlc.ir.base import number

_WIDEST_RANGE = 1e9
_LARGEST = 1e15
"""The most units that a cost may have."""


class Objective:
    """Gives SCIP its costs as multiples of `unit`, which is the smallest if that is far from 1.

    Where the costs span too much for any one unit, the smallest would be lost. Then each integer
    variable that alone costs more than `cutoff` is fixed to 0, as it is in every solution that is
    wanted. If they still span too much, the smallest are negligible beside the largest.
    """

    def __init__(self, scip: Any, prices: Mapping[str, float] | None, cutoff: float) -> None:
        self._constant = scip.getObjoffset()
        priced = (
            (each, each.getObj() if prices is None else prices.get(each.name, 0.0))
            for each in scip.getVars()
        )
        self._costs = costs = [(each, cost) for each, cost in priced if cost]
        self.nonnegative: bool = (
            scip.getObjectiveSense() == "minimize"
            and self._constant >= 0
            and all(cost > 0 and each.getLbOriginal() >= 0 for each, cost in costs)
        )
        """Whether nothing has a negative cost, as in all of twtlc's own models."""
        for each in (costly := self._fixable(cutoff)):
            scip.chgVarUb(each, 0)
        fixed = {each.name for each in costly}
        self._costs = [(each, cost) for each, cost in costs if each.name not in fixed]
        least, most = self._range()
        self.unit = 1.0 if 0.1 <= least <= 1000 else max(least, most / _LARGEST)
        if self.unit != 1 or least < 0.1 or fixed:
            terms = pyscipopt.quicksum(cost / self.unit * each for each, cost in self._costs)
            scip.setObjective(terms + self._constant / self.unit, scip.getObjectiveSense())

    def warn_of_range(self) -> None:
        """Say so if the costs are too far apart for SCIP to tell all sums apart."""
        least, most = self._range()
        if most > least * _WIDEST_RANGE:
            warn(
                f"costs in the model range from {number(least)} to {number(most)}; "
                "the solver may overlook differences below a billionth of the total"
            )

    def of(self, values: Mapping[str, float]) -> float:
        """The cost of a solution, in the model's own unit."""
        return fsum([self._constant, *(c * values.get(each.name, 0) for each, c in self._costs)])

    def needs_rescaling(self, cost: float) -> bool:
        """Whether, with `cost` as the cutoff, fixing variables would narrow too wide a range."""
        return bool(self._fixable(cost))

    def _range(self) -> tuple[float, float]:
        sizes = [abs(cost) for _, cost in self._costs] or [1.0]
        return min(sizes), max(sizes)

    def _fixable(self, cutoff: float) -> list[Any]:
        """The variables to fix to 0, if the range of costs is too wide."""
        least, most = self._range()
        if not self.nonnegative or most <= least * _LARGEST:
            return []
        costly = (each for each, cost in self._costs if cost > cutoff)
        return [
            each for each in costly if each.vtype() != "CONTINUOUS" and not each.getLbOriginal()
        ]
