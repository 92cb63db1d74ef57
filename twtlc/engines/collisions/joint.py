"""The exact cost of a few robots' events, with no other robot in their way.

It is a search of their joint positions, a step at a time. Holds and the opening of windows are
left out, so a state is as good as the same state at a later step, as the robots can all wait.
"""

from collections.abc import Container, Generator, Sequence
from math import inf, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.collisions.events import Event
from twtlc.graphs.graph import Indices, Numbers
from twtlc.graphs.steps import StepGraph, spread
from twtlc.limits import tick

_MOST_STAGES = 256
_MOST_EVENTS = 16
_MOST_MOVES = 3_000_000
"""Joint moves in one step."""
_MOVES_A_SECOND = 4_000_000


class Solo:
    """One robot's events. A *stage* is a set of them that can be the ones that are done."""

    def __init__(
        self, graph: StepGraph, member: int, events: Sequence[Event], jobs: Container[int]
    ) -> None:
        self.graph, self.member, self.start = graph, member, graph.fleet.starts[member]
        stages, self.own = [frozenset[int]()], list[int]()
        for number, event in enumerate(events):
            if member in event.posts and (event.job is None or event.job in jobs):
                more = [s | {number} for s in stages if event.after.intersection(self.own) <= s]
                if len(stages) + len(more) <= min(
                    _MOST_STAGES, _MOST_MOVES // graph.size + 2
                ):  # Leaving one out only lowers a bound.
                    stages, self.own = stages + more, [*self.own, number]
        self.stages = {stage: index for index, stage in enumerate(stages)}
        self.ahead = np.zeros((len(stages), graph.size))
        """At each stage and node, the least that is left to pay."""
        self.latest = np.full_like(self.ahead, inf)
        """The last step after `now` from which each event that is left is in reach."""
        back = graph.arcs.backwards
        times = {n: back.times(events[n].posts[member]) for n in self.own}
        self.soonest = max((float(each[self.start]) for each in times.values()), default=0.0)
        for stage, index in reversed(self.stages.items()):
            sources: dict[int, float] = {}
            for number in (left := [n for n in self.own if n not in stage]):
                due = events[number].closes - graph.fleet.now - times[number]
                self.latest[index] = np.minimum(self.latest[index], due)
                if (then := self.stages.get(stage | {number})) is not None:
                    for post in events[number].posts[member]:
                        sources[post] = min(sources.get(post, inf), self.ahead[then, post])
            if left:
                self.ahead[index] = back.distances(back.cost, sources)
        self.cost = float(self.ahead[0, self.start]) if self.latest[0, self.start] >= 0 else inf


class Outcome(NamedTuple):
    """A bound on what a group pays; and routes that cost just that, if the search got so far."""

    bound: float
    routes: Indices | None


class Group:
    """A few robots. A state is their nodes, and a bit for each event that is done."""

    def __init__(self, solos: Sequence[Solo], events: Sequence[Event]) -> None:
        self.solos, self._events = solos, events
        self._numbers = sorted({number for solo in solos for number in solo.own})
        self.least = sum(solo.cost for solo in solos)
        self.moves = 0
        """How many joint moves it has tried."""
        states = prod(solo.graph.size for solo in solos) << len(self._numbers)
        self.fits = len(self._numbers) <= _MOST_EVENTS and states < 2**63

    def _bits(self, numbers: Sequence[int] | frozenset[int]) -> int:
        return sum(1 << bit for bit, number in enumerate(self._numbers) if number in numbers)

    def solve(self, bound: float, enough: float, most: int) -> Generator[float, None, Outcome]:
        """Raise a bound until it is `enough`, or `most` moves have been tried."""
        ceiling = first = bound
        while bound < enough:
            outcome = yield from self._under(ceiling + 1e-9 * ceiling, bound, most)
            if outcome is None:
                break
            if outcome.routes is not None:
                return outcome
            bound = outcome.bound
            ceiling = max(bound, min(2 * ceiling - first, enough))
        return Outcome(bound, None)

    def _under(
        self, ceiling: float, bound: float, most: int
    ) -> Generator[float, None, Outcome | None]:
        """The cheapest routes up to `ceiling`, or else the least cost that was cut off."""
        solos, paid = self.solos, self.moves
        stages = np.zeros((len(solos), 1 << len(self._numbers)), np.intp)
        for table, solo in zip(stages, solos, strict=True):
            table[[self._bits(stage) for stage in solo.stages]] = list(solo.stages.values())
            table[:] = table[np.arange(len(table)) & self._bits(solo.own)]
        nodes, done = np.array([[solo.start] for solo in solos]), np.zeros(1, np.int64)
        costs, seen = np.array([self.least]), _Seen()
        seen.news(self._keys(nodes, done), costs)
        trail: list[tuple[Indices, Indices]] = []
        best, self._cut = Outcome(inf, None), inf
        while len(costs) and best.bound > bound + 1e-9 * bound:
            tick()
            if self.moves > most or len(costs) * 3 ** len(solos) > _MOST_MOVES:
                return None
            if self.moves > paid + _MOVES_A_SECOND / 50:
                yield (self.moves - paid) / _MOVES_A_SECOND
                paid = self.moves
            parents, arcs, costs = self._step(
                nodes, stages[:, done], costs, len(trail) + 1, ceiling
            )
            nodes = np.array([s.graph.head[row] for s, row in zip(solos, arcs, strict=True)])
            done = self._advanced(nodes, done[parents])
            new = seen.news(self._keys(nodes, done), costs)
            nodes, done, costs = nodes[:, new], done[new], costs[new]
            trail.append((parents[new], arcs[:, new]))
            ends = np.where(done == stages.shape[1] - 1, costs, inf)
            if ends.min(initial=inf) < best.bound:
                best = Outcome(float(ends.min()), _routes(trail, int(ends.argmin())))
                ceiling = best.bound
        yield (self.moves - paid) / _MOVES_A_SECOND
        return Outcome(self._cut, None) if best.routes is None else best

    def _step(
        self, nodes: Indices, stages: NDArray[np.intp], costs: Numbers, step: int, ceiling: float
    ) -> tuple[Indices, Indices, Numbers]:
        """Each joint move with no collision: its state, its arcs, and its bound."""
        parents, taken = np.arange(len(costs), dtype=np.int32), np.zeros((0, len(costs)), np.int32)
        for solo, tails, stage in zip(self.solos, nodes, stages, strict=True):
            graph = solo.graph
            index, positions = spread(graph.arcs.first, tails[parents])
            arcs, stage = graph.arcs.edge[positions], stage[parents[index]]
            heads, self.moves = graph.head[arcs], self.moves + len(arcs) + 500
            costs = costs[index] + graph.cost[arcs] + solo.ahead[stage, heads]
            costs -= solo.ahead[stage, graph.tail[arcs]]
            costs[solo.latest[stage, heads] < step] = inf
            self._cut = min(self._cut, costs.min(where=costs > ceiling, initial=inf))
            index, arcs, heads, costs = (x[costs <= ceiling] for x in (index, arcs, heads, costs))
            taken, crowd, clear = taken[:, index], np.zeros(len(arcs)), np.ones(len(arcs), bool)
            for other, theirs in zip(self.solos, taken, strict=False):
                crowd += (other.graph.head[theirs] == heads) & (heads < graph.fleet.size)
                clear &= (other.graph.link[theirs] != graph.link[arcs]) | (graph.link[arcs] == 0)
            clear &= crowd < graph.capacity[heads]
            parents, costs = parents[index[clear]], costs[clear]
            taken = np.vstack([taken[:, clear], arcs[clear]])
        return parents, taken, costs

    def _advanced(self, nodes: Indices, done: NDArray[np.int64]) -> NDArray[np.int64]:
        """An event is done as soon as it can be, which never makes the rest dearer."""
        after = done.copy()
        for bit, number in enumerate(self._numbers):
            event = self._events[number]
            ready = ~done & self._bits(event.after) == 0
            for solo, row in zip(self.solos, nodes, strict=True):
                if number in solo.own:
                    ready &= solo.graph.mask(list(event.posts[solo.member]))[row]
            after[ready] |= 1 << bit
        return after

    def _keys(self, nodes: Indices, done: NDArray[np.int64]) -> NDArray[np.int64]:
        for solo, row in zip(self.solos, nodes, strict=True):
            done = done * solo.graph.size + row
        return done


class _Seen:
    """The least cost at which each state has been reached."""

    def __init__(self) -> None:
        self._keys, self._costs = np.array([2**63 - 1]), np.array([inf])

    def news(self, keys: NDArray[np.int64], costs: Numbers) -> NDArray[np.intp]:
        """Take in some states, and return the indices of those that are new or cheaper."""
        order = np.lexsort((costs, keys))
        order = order[np.diff(keys[order], prepend=-1) > 0]
        keys, costs = keys[order], costs[order]
        at = np.searchsorted(self._keys, keys)
        new = self._keys[at] != keys
        cheaper = ~new & (costs < self._costs[at] * (1 - 1e-13))
        self._costs[at[cheaper]] = costs[cheaper]
        self._keys = np.insert(self._keys, at[new], keys[new])
        self._costs = np.insert(self._costs, at[new], costs[new])
        return np.asarray(order[new | cheaper])


def _routes(trail: list[tuple[Indices, Indices]], state: int) -> Indices:
    columns = []
    for parents, arcs in reversed(trail):
        columns.append(arcs[:, state])
        state = parents[state]
    return np.array(columns[::-1]).T
