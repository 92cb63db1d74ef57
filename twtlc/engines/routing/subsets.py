"""The best routes through a few visits, by dynamic programming over the set of visits made.

The linear relaxation is weak where visits come in an order or have many places, and this is not. A
label is dropped only for one at the same stop with the same set that is no dearer, no later, and
has used no more of any open lag. No price falls with time, so the label that is kept does as well.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.routing.stops import Stop
from twtlc.engines.routing.visits import Visits
from twtlc.limits import tick

Table: TypeAlias = NDArray[np.int64]
_MADE, _STOP, _PARENT, _COST, _STEP, _USED = range(6)
"""The columns of a label. Its cost is the excess over the visits' `entries`. From `_USED` on is
the time since each lag began."""
MOST_VISITS = 24
_MOST_CELLS = 16_000_000
"""Keeps the labels of one robot, and the copies that sorting makes, under 400 MB."""
_FAR, _MOST_SPANS = 2**61, 60


class _TooLargeError(Exception):
    pass


class _Options(NamedTuple):
    """What one robot can do: sets of visits, each with its cost, its finish and its last label."""

    made: Table
    cost: Table
    finish: Table
    label: Table

    def by(self, deadline: float) -> "_Options":
        """The cheapest way to make each set by a deadline, in the order of the sets."""
        best = _cheapest_each(self.made, self.cost, np.flatnonzero(self.finish <= deadline))
        return _Options(*(column[best] for column in self))


class Subsets:
    """The program for at most `MOST_VISITS` visits."""

    def __init__(self, visits: Visits) -> None:
        self._visits, self._room = visits, 0
        self._stops = [*visits.origins, *visits.stops]
        self._numbers = {stop: n for n, stop in enumerate(self._stops)}
        self._entries = visits.entries
        self._rewinds = any(way.time < 0 for own in visits.ways.values() for _, way in own)
        """Whether slack lets a later visit be made at an earlier step."""

    def solve(self, most: float, room: int) -> tuple[float, list[list[Stop]]] | None:
        """The least price and its routes; infinite if past `most`. None past `room` labels."""
        visits, self._room = self._visits, room
        # No more robots from one start than there are visits have anything to do.
        counts = {origin: min(len(origin.members), len(visits.bits)) for origin in visits.origins}
        idle = [(len(o.members) - n, visits.endings[o].price) for o, n in counts.items()]
        floor = sum(self._entries.values()) + sum(n * price for n, price in idle if n)
        if floor > most or floor == inf:
            return inf, []
        spare, arcs = int(min(most - floor, _FAR)), self._arcs()
        try:
            layers = {origin: self._search(origin, arcs, spare) for origin in counts}
            options = {origin: self._options(own) for origin, own in layers.items()}
            team = [origin for origin, count in counts.items() for _ in range(count)]
            excess, labels = self._share_out([options[origin] for origin in team], spare)
        except _TooLargeError:
            return None
        pairs = zip(team, labels, strict=False)
        return floor + excess, [self._route(layers[origin], label) for origin, label in pairs]

    def _arcs(self) -> dict[int, Table]:
        """A column for each way out of each stop."""
        visits, tables = self._visits, {}
        for tail, ways in visits.ways.items():
            rows = [
                (
                    *(self._numbers[head], price - self._entries[head.visit], time),
                    barred % 2**_MOST_SPANS,
                    *(*visits.window(head), *visits.dues.get(head.visit, (0, 0))),
                    *(each[head.visit] for each in (visits.bits, visits.before, visits.after)),
                )
                for head, (price, time, barred) in ways
            ]
            if rows:
                tables[self._numbers[tail]] = np.array(rows, np.int64).T
        return tables

    def _spend(self, labels: float) -> None:
        tick()
        self._room -= int(labels)
        if self._room < 0:
            raise _TooLargeError

    def _search(self, origin: Stop, arcs: dict[int, Table], spare: int) -> list[Table]:
        """The labels of one robot, in a layer for each number of visits."""
        start = np.zeros((1, _USED + len(self._visits.lags)), np.int64)
        start[0, [_STOP, _STEP]] = self._numbers[origin], origin.leave.offset
        layers = [start]
        while len(layers[-1]):
            stops = [stop for stop in np.unique(layers[-1][:, _STOP]).tolist() if stop in arcs]
            found, cells = [start[:0]], sum(layer.size for layer in layers)
            for stop in stops:
                found.append(self._extend(layers[-1], stop, arcs[stop], spare))
                if (cells := cells + found[-1].size) > _MOST_CELLS:
                    raise _TooLargeError
            layers.append(_undominated(np.concatenate(found)))
        return layers

    def _extend(self, labels: Table, stop: int, arcs: Table, spare: int) -> Table:
        head, price, time, barred, opens, closes, due, fine, bit, before, after = arcs
        parents, bits = np.flatnonzero(labels[:, _STOP] == stop), self._visits.bits
        made, cost, step = (labels[parents, column][:, None] for column in (_MADE, _COST, _STEP))
        fits = (made & (bit | before | after) == before) & (step + time <= closes)
        for n, (first, last, _) in enumerate(self._visits.spans[:_MOST_SPANS]):
            fits &= (made & (bits[first] | bits[last]) != bits[first]) | (barred >> n & 1 == 0)
        rows, via = np.nonzero(fits & (cost + price <= spare))
        self._spend(len(rows) + fits.size / 20 + 300)
        new = labels[parents[rows]]
        new[:, _STEP] = np.maximum(new[:, _STEP] + time[via], opens[via])
        new[:, _COST] += price[via] + fine[via] * np.maximum(new[:, _STEP] - due[via], 0)
        alive = new[:, _COST] + self._clock(new[:, _STEP]) <= spare
        for column, (first, second, lag) in enumerate(self._visits.lags, _USED):
            running = new[:, _MADE] & (bits[first] | bits[second]) == bits[first]
            used = np.where(running, new[:, column] + time[via], 0)
            alive &= (used <= lag) | ~running | ((bit[via] != bits[second]) & self._rewinds)
            new[:, column] = np.where(bit[via] == bits[second], 0, used)
        new[:, _MADE] |= bit[via]
        new[:, _STOP], new[:, _PARENT] = head[via], parents[rows]
        return new[alive]

    def _clock(self, finish: Table) -> Table:
        return self._visits.rate * np.maximum(finish - self._visits.soonest, 0)

    def _options(self, layers: list[Table]) -> _Options:
        """The labels at which a route can end."""
        visits, labels = self._visits, np.concatenate([layer[:, :_USED] for layer in layers])
        endings = [visits.endings[stop] for stop in self._stops]
        price, time = np.array([(min(p, _FAR), t) for p, t, _ in endings], np.int64).T
        made, last = labels[:, _MADE], labels[:, _STOP]
        whole = price[last] < _FAR
        for part in (self._set(part) for order in visits.orders for part in order.parts):
            whole &= np.isin(made & part, (0, part))
        if visits.alone:
            certain = sum(self._set(o.parts[0]) for o in visits.orders if o.forfeit == inf)
            whole &= made & certain == certain
        # The mission need not wait for an idle robot: with a past it may have finished already.
        finish = np.where((made == 0) & (time[last] == 0), 0, labels[:, _STEP] + time[last])
        columns = made, labels[:, _COST] + price[last], finish
        return _Options(*(column[whole] for column in (*columns, np.arange(len(made)))))

    def _set(self, visits: Sequence[int]) -> int:
        return sum(self._visits.bits[visit] for visit in visits)

    def _share_out(self, team: Sequence[_Options], spare: int) -> tuple[float, list[int]]:
        """The least excess with the clock's price, and each robot's last label.

        Routes that finish sooner than the cheapest cost no less. So each round asks for a finish
        that is early enough to beat the best so far, until there is none.
        """
        visits, best, labels, deadline = self._visits, inf, [], inf
        while found := self._partition([options.by(deadline) for options in team], spare):
            cost, finish, own = found
            if (whole := cost + int(self._clock(np.array(finish)))) <= spare:
                best, labels, spare = whole, own, whole - 1
            if cost > spare or not visits.rate:
                break
            deadline = visits.soonest + (spare - cost) // visits.rate
        return best, labels

    def _forfeits(self) -> list[_Options]:
        """For each order that can be left out, a robot that does just that, or nothing."""
        found = []
        for parts, forfeit in self._visits.orders:
            if forfeit < inf:
                own = [visit for part in parts for visit in part]
                excess = forfeit - sum(self._entries[visit] for visit in own)
                rows = [[0, self._set(own)], [0, excess], [0, 0], [0, 0]]
                found.append(_Options(*np.array(rows, np.int64)))
        return found

    def _partition(self, team: Sequence[_Options], spare: int) -> tuple[int, int, list[int]] | None:
        """A set for each robot, so that each visit is made once: the cost, finish and labels."""
        made, cost = np.zeros(1, np.int64), np.zeros(1, np.int64)
        everything, takers = sum(self._visits.bits.values()), [*self._forfeits(), *team]
        trail: list[tuple[Table, Table]] = []
        if not takers or not all(len(options.made) for options in team):
            return None
        for options in takers:
            if len(trail) == len(takers) - 1:
                rest = everything ^ made
                own = np.searchsorted(options.made, rest).clip(max=len(options.made) - 1)
                earlier = np.flatnonzero(options.made[own] == rest)
                own = own[earlier]
            else:
                self._spend(len(made) * len(options.made) / 20)
                earlier, own = np.nonzero(made[:, None] & options.made == 0)
            made, cost = made[earlier] | options.made[own], cost[earlier] + options.cost[own]
            best = _cheapest_each(made, cost, np.flatnonzero(cost <= spare))
            made, cost = made[best], cost[best]
            trail.append((earlier[best], own[best]))
        if not len(made):
            return None
        finish, labels, row = 0, [], 0
        for options, (earlier, own) in zip(team[::-1], trail[::-1], strict=False):
            finish = max(finish, int(options.finish[own[row]]))
            labels.append(int(options.label[own[row]]))
            row = earlier[row]
        return int(cost[0]), finish, labels[::-1]

    def _route(self, layers: list[Table], label: int) -> list[Stop]:
        depth, stops = 0, []
        while label >= len(layers[depth]):
            label, depth = label - len(layers[depth]), depth + 1
        for layer in layers[depth::-1]:
            stops.append(self._stops[layer[label, _STOP]])
            label = int(layer[label, _PARENT])
        return stops[::-1]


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
