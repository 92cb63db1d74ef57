"""Minimum-cost flows, on OR-Tools.

Its solver cannot be stopped, so a large network goes to a process of its own, which can be.
"""

import os
import subprocess
import sys
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twtlc.errors import Diagnostic, LimitError, OutOfTimeError
from twtlc.ir.base import exact, unit
from twtlc.limits import seconds_left, tick

Whole: TypeAlias = NDArray[np.int64]

_IN_PROCESS = 120_000
"""With up to this many arcs, a solve takes under a second."""


class Flow(NamedTuple):
    """How much each arc carries. No flow costs less than `bound`, which is this one's cost unless
    the costs had too many digits.
    """

    amounts: Whole
    bound: float


class Network:
    """Nodes and arcs, added many at a time. No arc carries more than `most`."""

    def __init__(self, most: int) -> None:
        self.most, self.size, self.count = most, 0, 0
        self._columns: list[list[NDArray[np.generic]]] = []
        self._unit = Fraction(1)

    def nodes(self, count: int) -> Whole:
        """Add nodes."""
        self.size += count
        return np.arange(self.size - count, self.size)

    def arcs(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike = 0.0,
        least: ArrayLike = 0,
        most: ArrayLike = inf,
    ) -> slice:
        """Add arcs, and return where they are in a flow's `amounts`."""
        limits = np.minimum(least, self.most + 1), np.minimum(most, self.most)
        whole = [np.asarray(each, np.int32) for each in (tail, head, *limits)]
        columns = np.broadcast_arrays(*np.atleast_1d(*whole, np.asarray(cost, float)))
        self._columns.append(list(columns))
        self.count += len(columns[0])
        return slice(self.count - len(columns[0]), self.count)

    def _table(self) -> Whole:
        """Tails, heads, lower and upper limits, and costs rounded down to whole units."""
        table = np.empty((5, self.count), np.int64)
        for row in range(4):
            table[row] = np.concatenate([columns[row] for columns in self._columns])
        costs = np.concatenate([columns[4] for columns in self._columns])
        prices = np.unique(costs)
        fractions = [exact(price) for price in prices.tolist()]
        # The solver multiplies each cost by the number of nodes, and adds them up along paths.
        self._unit = max(unit(prices.tolist()), fractions[-1] * (self.size + 3) ** 2 / 2**60)
        table[4] = np.array([x // self._unit for x in fractions])[np.searchsorted(prices, costs)]
        return table

    def solve(self, moves: ArrayLike = ()) -> Flow | None:
        """The cheapest circulation, if there is any.

        Where some of the arcs in `moves` are free, it does not use them to no purpose.
        """
        tick()
        table = self._table()
        if (table[2] > table[3]).any() or (amounts := _stoppable(table)) is None:
            return None
        used, moves = np.flatnonzero(amounts), np.asarray(moves, np.intp)
        paid = zip(amounts[used].tolist(), table[4, used].tolist(), strict=True)
        bound = float(sum(amount * cost for amount, cost in paid) * self._unit)
        if amounts[moves][table[4, moves] == 0].any():
            table[3], table[4] = amounts, 0
            table[4, moves] = 1
            amounts[used] = _stoppable(table[:, used])
        return Flow(amounts, bound)

    def potentials(self, flow: Flow) -> NDArray[np.float64]:
        """The dual of a cheapest flow: on each arc that can carry more, the cost plus the tail's
        potential is at least the head's, and on each that can carry less it is at most that.
        """
        tail, head, least, most, cost = self._table()
        # An arc at the network's own limit is held back by nothing.
        more, less = (flow.amounts < most) | (most == self.most), flow.amounts > least
        tail, head = np.append(tail[more], head[less]), np.append(head[more], tail[less])
        cost, found = np.append(cost[more], -cost[less]), np.zeros(self.size, np.int64)
        while (better := (offers := found[tail] + cost) < found[head]).any():
            tick()
            np.minimum.at(found, head[better], offers[better])
        return found * float(self._unit)


def _stoppable(table: Whole) -> Whole | None:
    if table.shape[1] <= _IN_PROCESS or not sys.executable:
        return _solve(table)
    try:
        # In a session of its own, it does not hear Ctrl-C; `run` kills it on any exception.
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=memoryview(np.ascontiguousarray(table)).cast("B"),
            capture_output=True,
            timeout=None if seconds_left() > 1e6 else seconds_left(),
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise OutOfTimeError from None
    except (subprocess.CalledProcessError, OSError) as error:
        message = f"the solver's process failed on a network of {table.shape[1]:,} arcs"
        raise LimitError(Diagnostic(message, fix="it may have run out of memory")) from error
    return np.frombuffer(done.stdout, np.int64).copy() if done.stdout else None


def _solve(table: Whole) -> Whole | None:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    tail, head, least, most, cost = table
    size = int(table[:2].max()) + 1
    supply = np.bincount(head, least, size) - np.bincount(tail, least, size)
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, most - least, cost)
    solver.set_nodes_supplies(np.arange(size), supply.astype(np.int64))
    if (status := solver.solve()) == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise LimitError(Diagnostic(f"the flow solver gave up, with the status {status.name}"))
    amounts: Whole = solver.flows(arcs) + least
    return amounts


if __name__ == "__main__":
    _amounts = _solve(np.frombuffer(sys.stdin.buffer.read(), np.int64).reshape(5, -1))
    sys.stdout.buffer.write(b"" if _amounts is None else _amounts.tobytes())
