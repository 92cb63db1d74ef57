"""A beam search through the product, one step at a time."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from twtlc.engines.beam.arrays import Ints, run_minima, spread
from twtlc.engines.beam.legs import Legs, Trip
from twtlc.engines.beam.runs import ARRIVE, STAY, Dominance, Runs
from twtlc.engines.beam.space import Space
from twtlc.graphs.graph import Numbers
from twtlc.limits import tick

Surcharge: TypeAlias = Callable[[int, Runs], Numbers]
"""What each run pays besides at a step."""
_ROOM, _HISTORY = 3_000_000, 50_000_000
"""The most states in the runs of one step, and the most numbers in all their history."""
_TURN, _ROUNDING, _HOPELESS = 0.02, 1e-12, 1e250


class Found(NamedTuple):
    """An accepted run. Its cost leaves out what was paid for moves before `now`."""

    cost: float
    finish: int
    trips: list[list[Trip]]
    """Those of each mover."""


class Sweep:
    """Keeps at most `width` runs at each step, of those that may cost less than `ceiling`.

    No plan costs less than `bound`. Take the cheapest plan, and of those the earliest. A run that
    outdoes one of its prefixes leads to such a plan too, and none from an earlier step can. So at
    each step one of them is kept, or was dropped for want of room, or has been found.
    """

    def __init__(
        self, space: Space, width: int, budget: float = inf, surcharge: Surcharge | None = None
    ) -> None:
        self._space, self._width, self._surcharge = space, width, surcharge
        self._budget = budget * (1 + _ROUNDING)
        self._dominance = Dominance(space, width, budgeted=budget < inf)
        self._room = max(_ROOM // (len(space.starts) + 2 + 2 * len(space.scene.movers)), 1)
        self._history: list[tuple[Ints, Ints]] = []
        self._dropped, self._least = inf, 0.0
        self.ceiling, self._work = inf, 0
        self.best: Found | None = None
        self.full = False
        """Whether memory held it back, so that a wider sweep would do no better."""

    @property
    def bound(self) -> float:
        """The least cost of a plan below the ceiling, as far as it is known."""
        return float(min(self._dropped, self._least, self.ceiling))

    def run(self) -> Iterator[float]:
        """Search to the end, and yield efforts. The ceiling may be lowered meanwhile."""
        space, scene = self._space, self._space.scene
        node = np.array([mover.start for mover in scene.movers], np.intp).reshape(-1, 1)
        zero, state = np.zeros(1, np.intp), space.starts.reshape(-1, 1)
        runs = Runs(state, zero, node, node * 0, np.zeros(1), np.zeros(1), zero, node * 0)
        least, effort, kept = np.zeros(1), 0.0, 0
        for step in range(space.goal.horizon + 1):
            tick()
            runs = self._read(self._moved(runs, least, step), least, step)
            effort += 4e-4 + 3e-8 * (self._work + len(runs.cost)) * (len(space.starts) + 8)
            self._work = 0
            runs, least = self._best_of(runs, step)
            if not len(least):
                break
            self._least = float(least.min())
            self._history.append((runs.parent.astype(np.int32), runs.move.astype(np.int32)))
            if (kept := kept + len(least) * (len(runs.node) + 1)) > _HISTORY:
                self._width, self.full = min(self._width, 100), True
            if effort > _TURN:
                yield effort
                effort = 0.0
        self._least = inf
        yield effort

    def _fitting(self, counts: Ints, least: Numbers) -> Ints:
        """`counts`, with 0 for the least promising rows if their children would not fit."""
        if counts.sum() <= self._room:
            return counts
        order = np.argsort(least, kind="stable")
        over = order[counts[order].cumsum() > self._room]
        self._dropped, self.full = min(self._dropped, least[over[0]]), True
        counts = counts.copy()
        counts[over] = 0
        return counts

    def _moved(self, runs: Runs, least: Numbers, step: int) -> Runs:
        """Each run after each move of its robots, who take turns.

        The estimates hold between turns too, as a robot that has moved can do as well by staying.
        """
        space = self._space
        runs = runs._replace(parent=np.arange(len(least)), move=np.full_like(runs.node, STAY))
        for robot in range(len(runs.node) if step > space.scene.now else 0):
            if robot:
                position = space.estimates.positions.of(runs.node, runs.left)
                least = runs.cost + space.ahead(runs.state, position, step).max(axis=0)
                rows = np.flatnonzero(least < self.ceiling * (1 - _ROUNDING))
                self._work += len(least)
                if len(rows) > (most := 8 * self._width):
                    rows, over = np.split(rows[np.argsort(least[rows], kind="stable")], [most])
                    self._dropped = min(self._dropped, least[over[0]])
                runs, least = runs.rows(rows), least[rows]
            runs = self._turn(runs, least, robot)
        if self._surcharge and step > space.scene.now:
            runs.cost[:] += self._surcharge(step, runs)
        return runs

    def _turn(self, runs: Runs, least: Numbers, robot: int) -> Runs:
        """Each run with a robot staying or going on, arriving, and setting off on each leg."""
        legs, node, left = self._space.scene.movers[robot].legs, runs.node[robot], runs.left[robot]
        counts = self._fitting(np.where(left, 0, legs.counts[node]), least)
        leaving, leg = spread(legs.first[node], counts)
        count, arriving = len(least), np.flatnonzero(left == 1)
        moved = runs.rows(np.concatenate([np.arange(count), arriving, leaving]))
        node, left, move = moved.node[robot], moved.left[robot], moved.move[robot]
        left[:count] -= left[:count] > 1
        left[count:], move[count:] = 0, ARRIVE
        going = slice(count + len(arriving), None)
        node[going], left[going], move[going] = legs.head[leg], legs.time[leg] - 1, leg
        moved.cost[going] += legs.graph.cost[leg]
        return moved

    def _read(self, runs: Runs, least: Numbers, step: int) -> Runs:
        """Each run after each edit of the step's letter, and each transition on it."""
        space, scene, edits = self._space, self._space.scene, self._space.edits
        seen = scene.seen[scene.context[min(step, len(scene.context) - 1)]]
        shown = np.zeros(len(runs.cost), np.intp)
        for mover, node, left in zip(scene.movers, runs.node, runs.left, strict=True):
            shown += np.where(left, 0, mover.classes[node])
        way = seen[shown]
        if space.goal.machines:
            way = way + runs.mode * len(edits.observed)
            counts = self._fitting(edits.counts[way], least[runs.parent])
            rows, way = spread(edits.first[way], counts)
            runs = runs.rows(rows)._replace(mode=edits.target[way])
            runs.cost[:] += space.goal.mission.weight * edits.penalty[way]
            runs.revision[:] += edits.penalty[way]
        entry = space.offsets.take(edits.letter[way], axis=1) + runs.state
        rows, taken = self._branches(runs, entry, least, step)
        runs = runs._replace(state=runs.mode).rows(rows)._replace(state=space.target[taken])
        runs.cost[:] += space.price[taken].sum(axis=0) + space.goal.mission.clock_cost * (step > 0)
        if self._budget < inf:
            runs.revision[:] += space.penalty[taken].sum(axis=0)
            runs = runs.rows(runs.revision <= self._budget)
        return runs

    def _branches(self, runs: Runs, entry: Ints, least: Numbers, step: int) -> tuple[Ints, Ints]:
        """Each way to pick an outcome in every automaton: its run's row, and the outcomes.

        The ways multiply, so they are thinned as they grow, by how much worse each pick promises
        to be than its best rival. Pretence is picked only where it promises more than honesty.
        """
        space, counts = self._space, self._space.counts[entry]
        rows = np.flatnonzero(counts.all(axis=0))
        taken, regret = space.first[entry.take(rows, axis=1)], np.zeros(len(rows))
        position = space.estimates.positions.of(runs.node, runs.left)
        most = min(4 * max(len(rows), self._width), self._room)
        for column in np.flatnonzero(counts.max(axis=1, initial=0) > 1).tolist():
            own = counts[column, rows]
            which, outcome = spread(taken[column], own)
            ahead = space.ahead(space.target[outcome], position[rows[which]], step)
            promise = np.minimum(space.price[outcome] + ahead, _HOPELESS)
            regret = regret[which] + (promise - run_minima(promise, own))
            useful = promise < _HOPELESS
            if space.pretends:
                honest = space.pretence[outcome] == 0
                rival = run_minima(np.where(honest, promise, inf), own)
                useful &= honest | (promise < rival * (1 - _ROUNDING))
            if len(kept := np.flatnonzero(useful)) > most:
                kept, over = np.split(kept[np.argsort(regret[kept], kind="stable")], [most])
                self._dropped = min(self._dropped, least[runs.parent[rows[which[over]]]].min())
                self.full |= most == self._room
            rows, taken, regret = rows[which[kept]], taken.take(which[kept], axis=1), regret[kept]
            taken[column] = outcome[kept]
        return rows, taken

    def _best_of(self, runs: Runs, step: int) -> tuple[Runs, Numbers]:
        """The runs that go on, and the least that each can come to cost."""
        space, scene = self._space, self._space.scene
        done = (runs.state == space.accepting[:, None]).all(axis=0)
        if done.any():
            self._finish(runs, np.flatnonzero(done & space.edits.accepts[runs.mode]), step)
        ahead = space.ahead(runs.state, space.estimates.positions.of(runs.node, runs.left), step)
        least = runs.cost + ahead.max(axis=0)
        rows = np.flatnonzero((least < self.ceiling * (1 - _ROUNDING)) & ~done)
        # Pretence is put off to the last moment, so a run that waits for that must be kept.
        runs, steady = runs.rows(rows), step >= scene.steady and not space.pretends
        kept = self._dominance.survivors(runs, steady=steady)
        least = least[rows[kept]]
        if len(kept) > self._width:
            # The bound alone favours runs that put everything off, so half are chosen by progress.
            progress = runs.cost[kept] + ahead.take(rows[kept], axis=1).sum(axis=0)
            chosen = np.zeros(len(kept), bool)
            chosen[np.argsort(progress, kind="stable")[: self._width // 2]] = True
            chosen[np.lexsort((progress, least, chosen))[: self._width - self._width // 2]] = True
            self._dropped = min(self._dropped, least[~chosen].min())
            kept, least = kept[chosen], least[chosen]
        return runs.rows(kept), least

    def _finish(self, runs: Runs, rows: Ints, step: int) -> None:
        if not len(rows) or runs.cost[row := rows[runs.cost[rows].argmin()]] >= self.ceiling:
            return
        self.ceiling, history = float(runs.cost[row]), [*self._history, (runs.parent, runs.move)]
        moves = []
        for parent, move in history[:0:-1]:
            moves.append(move[:, row].tolist())
            row = parent[row]
        movers = self._space.scene.movers
        trips = [_trips(x.legs, [each[n] for each in moves[::-1]]) for n, x in enumerate(movers)]
        self.best = Found(self.ceiling, step, trips)


def _trips(legs: Legs, moves: list[int]) -> list[Trip]:
    trips: list[Trip] = []
    for step, move in enumerate(moves):
        if move == ARRIVE:
            trips[-1] = trips[-1]._replace(arrive=step + 1)
        elif move != STAY:
            trips.append(Trip(move, step, step + 1 if legs.time[move] == 1 else None))
    return trips
