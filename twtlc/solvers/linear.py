"""A linear program that is re-solved from its last basis, as column generation needs."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeAlias

import numpy as np
import pyscipopt
from pyscipopt import SCIP_LPPARAM

from twtlc.graphs.graph import Numbers
from twtlc.limits import seconds_left, tick

Entries: TypeAlias = list[tuple[int, float]]
"""A column's rows, each with its coefficient."""


class Optimum(NamedTuple):
    """The primal value of each column and the dual price of each row, within a tolerance."""

    amounts: Numbers
    prices: Numbers


class Linear:
    """Minimizes over variables that are not negative. Each row has an upper limit."""

    def __init__(self) -> None:
        self._lp, self._rows, self._columns = pyscipopt.LP(), 0, 0
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
        self._infinity = self._lp.infinity()
        self.work = 0.0
        """The effort so far, from sizes and pivots."""

    def add_rows(self, limits: Sequence[float]) -> int:
        """Add rows, and return the number of the first."""
        if limits:
            lows = [-self._infinity] * len(limits)
            self._lp.addRows([[]] * len(limits), lows, limits)
        self._rows += len(limits)
        return self._rows - len(limits)

    def add_columns(self, costs: Sequence[float], entries: Sequence[Entries]) -> None:
        """Add columns after the last."""
        if costs:
            self._lp.addCols(entries, costs)
        self._columns += len(costs)

    def allow(self, column: int, *, allowed: bool) -> None:
        """Free a column, or hold it at 0."""
        self._lp.chgBound(column, 0.0, self._infinity if allowed else 0.0)

    def text(self) -> str:
        """The program in the LP format."""
        with TemporaryDirectory() as folder:
            self._lp.writeLP(bytes(path := Path(folder, "model.lp")))
            return path.read_text()

    def solve(self, *, dual: bool) -> Optimum | None:
        """Solve from the last basis; None if that fails. Use `dual` after a change of limits."""
        tick()
        lp = self._lp
        lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(max(seconds_left(), 1e-3), 1e9))
        try:
            lp.solve(dual)
        except Exception:  # PySCIPOpt raises nothing narrower.
            return None
        tick()
        self.work += (lp.getNIterations() + 30) * (self._rows + self._columns / 4) * 2e-8
        if not lp.isOptimal():
            return None
        return Optimum(np.array(lp.getPrimal()), np.maximum(-np.array(lp.getDual()), 0))
