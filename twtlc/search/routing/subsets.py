"""The cheapest routes through a few calls, by dynamic programming over the set of calls made.

The linear relaxation is weak where calls come in an order or have many places, and this is not. It
keeps the calls that are certain and need one robot, their windows, and the order and the deadlines
within a job. Leaving the rest out of a plan's routes makes them no slower and no dearer, so its
optimum bounds the control cost. A label is dropped only for one at the same stop with the same set
that is no dearer, no later, and has used no more of any open deadline.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from twtlc.ir.formula import Then
from twtlc.limits import tick
from twtlc.search.routing.calls import Calls
from twtlc.search.routing.clock import TimedModel
from twtlc.search.routing.network import Network
from twtlc.search.routing.stops import Arc, Stop
from twtlc.solvers.constraints import TRUE, Variable

Table: TypeAlias = NDArray[np.int64]
_MADE, _STOP, _PARENT, _ARC, _COST, _STEP, _USED = range(7)
"""The columns of a label. From `_USED` on is the time since each deadline was set."""
_MOST_CALLS = 24
_MOST_CELLS = 16_000_000
"""Keeps the labels of one robot, and the copies that sorting makes, under 400 MB."""


class _TooLargeError(Exception):
    pass


class _Routes(NamedTuple):
    """For each set of calls that one robot can make, in order, its best label's cost and place."""

    made: Table
    cost: Table
    ends: Table
    layers: list[Table]


class Subsets:
    """The program for one network, whose arcs have `prices`."""

    def __init__(
        self, model: TimedModel, calls: Calls, network: Network, prices: Mapping[Variable, int]
    ) -> None:
        self._model, self._origins, self._room = model, network.origins, 0
        certain = [
            c
            for c, call in enumerate(calls.calls)
            if call.active == TRUE and [demand.least for demand in call.demands] == [1]
        ]
        self._bits = {c: 1 << n for n, c in enumerate(certain[:_MOST_CALLS])}
        self.suits = 1 < len(certain) <= _MOST_CALLS
        self._arcs = [
            arc
            for arc in (network.arcs if self.suits else ())
            if arc.head and arc.head.call in self._bits
            if arc.tail.members or arc.tail.call in self._bits
        ]
        self._prices = [prices.get(arc.robots, 0) for arc in self._arcs]
        self._idling = {o: prices.get(o.sidestep.robots, 0) for o in self._origins if o.sidestep}
        self._rewinds = any(arc.tail.leave.offset < arc.tail.arrive.offset for arc in self._arcs)
        """Whether slack lets a later call be made at an earlier step."""
        self._before, self._after = dict.fromkeys(self._bits, 0), dict.fromkeys(self._bits, 0)
        self._jobs: dict[Variable, int] = defaultdict(int)
        self._deadlines: list[tuple[int, int, int]] = []
        """Two calls on one route, and the most by which the second follows the first."""
        self._relate(calls, alone=sum(len(origin.members) for origin in self._origins) == 1)

    @property
    def promising(self) -> bool:
        """Whether many calls have several places, or follow others as drops follow pick-ups."""
        places = {(arc.head.call, arc.head.place) for arc in self._arcs if arc.head}
        followers = sum(map(bool, self._before.values()))
        return len(places) > 2 * len(self._bits) or 4 * followers > len(self._bits)

    def _relate(self, calls: Calls, *, alone: bool) -> None:
        for c, bit in self._bits.items():
            if alone:
                self._jobs[TRUE] |= bit
            elif job := calls.errands[calls.calls[c].errand].job:
                self._jobs[job.robot] |= bit
        for a, b in permutations(self._bits, 2):
            first, second, both = calls.calls[a], calls.calls[b], self._bits[a] | self._bits[b]
            resumed = second.resumes and b == a + 1
            if resumed or calls.errands[first.errand].relation(calls.errands[second.errand]) == (
                Then,
                True,
            ):
                self._after[a] |= self._bits[b]
                if any(job & both == both for job in self._jobs.values()):
                    self._before[b] |= self._bits[a]
                    lag = self._model.lags.get((first.arrive.clock, second.arrive.clock))
                    if resumed and first.arrive.clock == second.arrive.clock:
                        lag = 0
                    if lag is not None:
                        self._deadlines.append(
                            (a, b, lag + second.arrive.offset - first.arrive.offset)
                        )

    def solve(self, most: float, room: int) -> tuple[float, list[Arc]] | None:
        """The least price and its arcs; infinite if past `most`. None past `room` labels."""
        self._room = room
        entries = dict.fromkeys(self._bits, inf)
        for arc, price in zip(self._arcs, self._prices, strict=True):
            assert arc.head and arc.head.call is not None
            entries[arc.head.call] = min(entries[arc.head.call], price)
        # Each call costs its cheapest entry at least, so labels carry only the excess.
        if (floor := sum(entries.values())) > most or floor == inf:
            return inf, []
        spare = int(min(most - floor, 2**61))
        try:
            leaving = self._leaving(entries)
            routes = [(self._search(o, leaving, spare), len(o.members)) for o in self._origins]
            team = [each for each, count in routes for _ in range(min(count, len(self._bits)))]
            picks = self._partition(team, spare)
        except _TooLargeError:
            return None
        if picks is None:
            return inf, []
        arcs = [arc for own, pick in zip(team, picks, strict=True) for arc in _path(own, pick)]
        excess = sum(int(own.cost[pick]) for own, pick in zip(team, picks, strict=True))
        return floor + excess, [self._arcs[arc] for arc in arcs]

    def _leaving(self, entries: Mapping[int, float]) -> tuple[dict[Stop, int], dict[int, Table]]:
        """The stops' numbers, and a row for each arc out of each."""
        model, numbers = self._model, {origin: n for n, origin in enumerate(self._origins)}
        rows: dict[int, list[list[int]]] = defaultdict(list)
        for n, (tail, head, leg, _) in enumerate(self._arcs):
            assert head and head.call is not None
            stay = (
                tail.leave.offset - tail.arrive.offset
                if tail.leave.clock == tail.arrive.clock
                else 0
            )
            time = max(
                stay + leg.time if leg.time else min(stay, 0),
                model.gap(tail.arrive, head.arrive)[0],
            )
            call, excess = head.call, self._prices[n] - int(entries[head.call])
            order = self._bits[call], self._before[call], self._after[call]
            target = numbers.setdefault(head, len(numbers))
            row = [n, target, excess, time, *model.range(head.arrive), *order]
            rows[numbers.setdefault(tail, len(numbers))].append(row)
        return numbers, {stop: np.array(own).T for stop, own in rows.items()}

    def _spend(self, labels: float) -> None:
        tick()
        self._room -= int(labels)
        if self._room < 0:
            raise _TooLargeError

    def _search(
        self, origin: Stop, leaving: tuple[dict[Stop, int], dict[int, Table]], spare: int
    ) -> _Routes:
        start = np.zeros((1, _USED + len(self._deadlines)), np.int64)
        start[0, [_STOP, _STEP]] = leaving[0][origin], origin.leave.offset
        layers = [start]
        while len(layers[-1]):
            stops = [
                stop for stop in np.unique(layers[-1][:, _STOP]).tolist() if stop in leaving[1]
            ]
            found, cells = [start[:0]], sum(layer.size for layer in layers)
            for stop in stops:
                found.append(self._extend(layers[-1], stop, leaving[1][stop], spare))
                if (cells := cells + found[-1].size) > _MOST_CELLS:
                    raise _TooLargeError
            layers.append(_undominated(np.concatenate(found)))
        every = np.concatenate([layer[:, [_MADE, _COST]] for layer in layers])
        every[0, 1] = self._idling.get(origin, 0)
        whole = np.ones(len(every), bool)
        for job in self._jobs.values():
            whole &= np.isin(every[:, 0] & job, (0, job))
        ends = _cheapest_each(every[:, 0], every[:, 1], np.flatnonzero(whole))
        return _Routes(every[ends, 0], every[ends, 1], ends, layers)

    def _extend(self, labels: Table, stop: int, arcs: Table, spare: int) -> Table:
        number, head, price, time, opens, closes, bit, before, after = arcs
        parents = np.flatnonzero(labels[:, _STOP] == stop)
        made, cost, step = (labels[parents, column][:, None] for column in (_MADE, _COST, _STEP))
        fits = (made & (bit | before | after) == before) & (step + time <= closes)
        rows, via = np.nonzero(fits & (cost + price <= spare))
        self._spend(len(rows) + fits.size / 20 + 300)
        new = labels[parents[rows]]
        alive = np.ones(len(new), bool)
        for column, (first, second, lag) in enumerate(self._deadlines, _USED):
            running = new[:, _MADE] & (self._bits[first] | self._bits[second]) == self._bits[first]
            used = np.where(running, new[:, column] + time[via], 0)
            alive &= (used <= lag) | ~running | ((bit[via] != self._bits[second]) & self._rewinds)
            new[:, column] = np.where(bit[via] == self._bits[second], 0, used)
        new[:, _MADE] |= bit[via]
        new[:, _STOP], new[:, _PARENT], new[:, _ARC] = head[via], parents[rows], number[via]
        new[:, _COST] += price[via]
        new[:, _STEP] = np.maximum(new[:, _STEP] + time[via], opens[via])
        return new[alive]

    def _partition(self, team: Sequence[_Routes], spare: int) -> list[int] | None:
        """Which of its sets each robot takes, so that between them they make each call once."""
        made, cost = np.zeros(1, np.int64), np.zeros(1, np.int64)
        trail: list[tuple[Table, Table]] = []
        everything = sum(self._bits.values())
        for routes in team:
            if len(trail) == len(team) - 1:
                own = np.searchsorted(routes.made, everything ^ made).clip(max=len(routes.made) - 1)
                earlier = np.flatnonzero(routes.made[own] == everything ^ made)
                own = own[earlier]
            else:
                self._spend(len(made) * len(routes.made) / 20)
                earlier, own = np.nonzero(made[:, None] & routes.made == 0)
            made, cost = made[earlier] | routes.made[own], cost[earlier] + routes.cost[own]
            best = _cheapest_each(made, cost, np.flatnonzero(cost <= spare))
            made, cost = made[best], cost[best]
            trail.append((earlier[best], own[best]))
        if not team or not len(made):
            return None
        picks, row = [], 0
        for earlier, own in reversed(trail):
            picks.append(int(own[row]))
            row = earlier[row]
        return picks[::-1]


def _cheapest_each(keys: Table, costs: Table, among: Table) -> Table:
    """Of some rows, the cheapest for each key, in the order of the keys."""
    order: Table = among[np.lexsort((costs[among], keys[among]))]
    return order[np.flatnonzero(np.diff(keys[order], prepend=-1))]


def _undominated(labels: Table) -> Table:
    """In each round, the cheapest label left of each state is kept and takes out those it beats."""
    state = labels[:, _MADE] << 24 | labels[:, _STOP]
    left = np.lexsort((labels[:, _STEP], labels[:, _COST], state))
    kept = [left[:0]]
    while len(left):
        leads = np.diff(state[left], prepend=-1) != 0
        kept.append(left[leads])
        leader = kept[-1][leads.cumsum() - 1]
        left = left[(labels[left, _STEP:] < labels[leader, _STEP:]).any(axis=1)]
    return labels[np.concatenate(kept)]


def _path(routes: _Routes, pick: int) -> list[int]:
    """The arcs of a robot's route."""
    row, depth, arcs = int(routes.ends[pick]), 0, []
    while row >= len(routes.layers[depth]):
        row, depth = row - len(routes.layers[depth]), depth + 1
    for layer in routes.layers[depth:0:-1]:
        arcs.append(int(layer[row, _ARC]))
        row = int(layer[row, _PARENT])
    return arcs
