"""Beam search through the product, one step at a time.

A team's joint moves are made one robot at a time, which is operator decomposition (Standley).
"""

from collections.abc import Iterator
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, run_minima, spread
from twtlc.engines.beam.dominance import Dominance, Runs
from twtlc.engines.beam.maps import ARRIVE, STAY, Routes
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.engines.beam.space import Space
from twtlc.graphs.graph import Numbers
from twtlc.limits import tick

_ROUNDING, _HOPELESS = 1e-12, 1e250


class Solution(NamedTuple):
    """An accepted run. Its cost leaves out what was paid for moves before `now`."""

    cost: float
    finish: int
    routes: Routes


class BeamSearch:
    """Keeps at most `width` runs at each step, of those that may cost less than `ceiling`.

    No plan costs less than `bound`. Take the cheapest plan, and of those the earliest. A run that
    dominates one of its prefixes leads to such a plan too, and none from an earlier step can. So at
    each step one of them is kept, or was dropped for want of room, or has been found.
    """

    def __init__(self, space: Space, width: int, budget: Fraction | None) -> None:
        self._space, self._width, self._parameters = space, width, BeamParameters.current()
        self._budget = inf if budget is None else float(budget) * (1 + _ROUNDING)
        self._dominance = Dominance(space, width, budgeted=budget is not None)
        each = len(space.starts) + 2 + 2 * len(space.observations.movers)
        self._room = max(self._parameters.step_size // each, 1)
        self._history: list[tuple[Ints, Ints]] = []
        self._dropped, self._least = inf, 0.0
        self.ceiling, self._work = inf, 0
        self.best: Solution | None = None
        self.full = False
        """Whether memory held it back, so that a wider beam would do no better."""

    @property
    def bound(self) -> float:
        """The least cost of a plan below the ceiling, as far as it is known."""
        return float(min(self._dropped, self._least, self.ceiling))

    def run(self) -> Iterator[float]:
        """Search to the end, and yield efforts. The ceiling may be lowered meanwhile."""
        space, observations = self._space, self._space.observations
        node = np.array([mover.start for mover in observations.movers], np.intp).reshape(-1, 1)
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
            if (kept := kept + len(least) * (len(runs.node) + 1)) > self._parameters.history_size:
                self._width, self.full = min(self._width, 100), True
            if effort > self._parameters.turn:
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

        The heuristic holds between turns too, as a robot that has moved can do as well by staying.
        """
        space = self._space
        runs = runs._replace(parent=np.arange(len(least)), move=np.full_like(runs.node, STAY))
        for robot in range(len(runs.node) if step > space.observations.now else 0):
            if robot:
                position = space.heuristic.positions.of(runs.node, runs.left)
                least = runs.cost + space.cost_to_go(runs.state, position, step).max(axis=0)
                rows = np.flatnonzero(least < self.ceiling * (1 - _ROUNDING))
                self._work += len(least)
                if len(rows) > (most := 8 * self._width):
                    rows, over = np.split(rows[np.argsort(least[rows], kind="stable")], [most])
                    self._dropped = min(self._dropped, least[over[0]])
                runs, least = runs.rows(rows), least[rows]
            runs = self._move(runs, least, robot)
        return runs

    def _move(self, runs: Runs, least: Numbers, robot: int) -> Runs:
        """Each run with a robot staying or going on, arriving, and setting off along each edge."""
        own, node, left = (
            self._space.observations.movers[robot].map,
            runs.node[robot],
            runs.left[robot],
        )
        counts = self._fitting(np.where(left, 0, own.counts[node]), least)
        leaving, edge = spread(own.first[node], counts)
        count, arriving = len(least), np.flatnonzero(left == 1)
        moved = runs.rows(np.concatenate([np.arange(count), arriving, leaving]))
        node, left, move = moved.node[robot], moved.left[robot], moved.move[robot]
        left[:count] -= left[:count] > 1
        left[count:], move[count:] = 0, ARRIVE
        going = slice(count + len(arriving), None)
        node[going], left[going], move[going] = own.head[edge], own.time[edge] - 1, edge
        moved.cost[going] += own.graph.cost[edge]
        return moved

    def _read(self, runs: Runs, least: Numbers, step: int) -> Runs:
        """Each run after each edit of the step's letter, and each transition on it."""
        space, observations, edits = self._space, self._space.observations, self._space.edits
        seen = observations.seen[observations.context[min(step, len(observations.context) - 1)]]
        shown = np.zeros(len(runs.cost), np.intp)
        for mover, node, left in zip(observations.movers, runs.node, runs.left, strict=True):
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

        The ways multiply, so they are thinned as they grow, by their *regret*: how much worse
        their outcomes promise to be than the best ones.
        """
        space, counts = self._space, self._space.counts[entry]
        rows = np.flatnonzero(counts.all(axis=0))
        taken, regret = space.first[entry.take(rows, axis=1)], np.zeros(len(rows))
        position = space.heuristic.positions.of(runs.node, runs.left)
        most = min(4 * max(len(rows), self._width), self._room)
        for column in np.flatnonzero(counts.max(axis=1, initial=0) > 1).tolist():
            own = counts[column, rows]
            which, outcome = spread(taken[column], own)
            ahead = space.cost_to_go(space.target[outcome], position[rows[which]], step)
            promise = np.minimum(space.price[outcome] + ahead, _HOPELESS)
            regret = regret[which] + (promise - run_minima(promise, own))
            if len(kept := np.flatnonzero(promise < _HOPELESS)) > most:
                kept, over = np.split(kept[np.argsort(regret[kept], kind="stable")], [most])
                self._dropped = min(self._dropped, least[runs.parent[rows[which[over]]]].min())
                self.full |= most == self._room
            rows, taken, regret = rows[which[kept]], taken.take(which[kept], axis=1), regret[kept]
            taken[column] = outcome[kept]
        return rows, taken

    def _best_of(self, runs: Runs, step: int) -> tuple[Runs, Numbers]:
        """The runs that go on, and the least that each can come to cost."""
        space, observations = self._space, self._space.observations
        done = (runs.state == space.accepting[:, None]).all(axis=0)
        if done.any():
            self._finish(runs, np.flatnonzero(done & space.edits.accepts[runs.mode]), step)
        ahead = space.cost_to_go(
            runs.state, space.heuristic.positions.of(runs.node, runs.left), step
        )
        least = runs.cost + ahead.max(axis=0)
        rows = np.flatnonzero((least < self.ceiling * (1 - _ROUNDING)) & ~done)
        # A violation is put off to the last moment, so a run that waits for that must be kept.
        runs, steady = runs.rows(rows), step >= len(observations.context) - 2 and not space.is_soft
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
        routes = {
            mover.member: mover.map.hops(
                [each[n] for each in moves[::-1]], self._space.goal.horizon + 1
            )
            for n, mover in enumerate(self._space.observations.movers)
        }
        self.best = Solution(self.ceiling, step, routes)
