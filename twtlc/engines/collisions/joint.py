"""The exact cost of a few robots' events, with no other robot in their way.

It is a breadth-first heuristic search of their joint positions, which adds one robot's move at a
time (operator decomposition, after Standley) and deepens its limit on cost iteratively. Holds,
the opening of windows, handling times and batteries are left out, and any clearance counts as 1.
So a state is as good as the same state at a later step, as the robots can all wait.
"""

from collections.abc import Container, Generator, Mapping, Sequence
from math import inf, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.collisions.areas import Areas
from twtlc.engines.collisions.events import Event
from twtlc.engines.collisions.parameters import Collisions
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import StepGraph, spread
from twtlc.limits import tick

_MOVES_A_SECOND = 4_000_000


class Agent:
    """One robot's events. A *stage* is a set of them that can be the ones that are done."""

    def __init__(self, graph: StepGraph, member: int, events: Mapping[int, Event]) -> None:
        self.graph, self.member, self.start = graph, member, graph.fleet.starts[member]
        limits, stages, self.events = Collisions.current(), [frozenset[int]()], dict[int, Event]()
        most = min(limits.most_stages, limits.widest_step // graph.size + 2)
        for number, event in events.items():
            more = [s | {number} for s in stages if event.after.keys() & self.events <= s]
            if len(stages) + len(more) <= most:  # To leave an event out only lowers a bound.
                stages, self.events[number] = stages + more, event
        self.stages = {stage: index for index, stage in enumerate(stages)}
        self.ahead = np.zeros((len(stages), graph.size))
        """At each stage and node, the least that is left to pay: an admissible heuristic."""
        self.latest = np.full_like(self.ahead, inf)
        """The last step after `now` from which each event that is left is in reach."""
        back = graph.arcs.backwards
        times = {n: back.times(events[n].goals[member]) for n in self.events}
        self.soonest = max((float(each[self.start]) for each in times.values()), default=0.0)
        for stage, index in reversed(self.stages.items()):
            sources: dict[int, float] = {}
            for number in (left := [n for n in self.events if n not in stage]):
                due = events[number].closes - graph.fleet.now - times[number]
                self.latest[index] = np.minimum(self.latest[index], due)
                if (then := self.stages.get(stage | {number})) is not None:
                    for goal in events[number].goals[member]:
                        sources[goal] = min(sources.get(goal, inf), self.ahead[then, goal])
            if left:
                self.ahead[index] = back.distances(back.cost, sources)
        self.cost = float(self.ahead[0, self.start]) if self.latest[0, self.start] >= 0 else inf


class Outcome(NamedTuple):
    """A bound on what a group pays; and routes that cost just that, if the search got so far."""

    bound: float
    routes: Indices | None


class JointSearch:
    """A state is some robots' nodes, and a bit for each event that is done."""

    def __init__(self, agents: Sequence[Agent], areas: Areas) -> None:
        self.agents, self._areas, self._limits = agents, areas, Collisions.current()
        self._events = {number: event for agent in agents for number, event in agent.events.items()}
        self.least = sum(agent.cost for agent in agents)
        self.moves = 0
        """How many joint moves it has tried."""
        states = prod(agent.graph.size for agent in agents) << len(self._events)
        self.fits = len(self._events) <= self._limits.most_events and states < 2**63

    def _bits(self, numbers: Container[int]) -> int:
        return sum(1 << bit for bit, number in enumerate(self._events) if number in numbers)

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
        agents, paid = self.agents, self.moves
        stages = np.zeros((len(agents), 1 << len(self._events)), np.intp)
        for table, agent in zip(stages, agents, strict=True):
            table[[self._bits(stage) for stage in agent.stages]] = list(agent.stages.values())
            table[:] = table[np.arange(len(table)) & self._bits(agent.events)]
        nodes, done = np.array([[agent.start] for agent in agents]), np.zeros(1, np.int64)
        costs, seen = np.array([self.least]), _Seen()
        seen.news(self._keys(nodes, done), costs)
        trail: list[tuple[Indices, Indices]] = []
        best, self._cut = Outcome(inf, None), inf
        while len(costs) and best.bound > bound + 1e-9 * bound:
            tick()
            if self.moves > most or len(costs) * 3 ** len(agents) > self._limits.widest_step:
                return None
            if self.moves > paid + _MOVES_A_SECOND / 50:
                yield (self.moves - paid) / _MOVES_A_SECOND
                paid = self.moves
            parents, arcs, costs = self._step(
                nodes, stages[:, done], costs, len(trail) + 1, ceiling
            )
            nodes = np.array([s.graph.head[row] for s, row in zip(agents, arcs, strict=True)])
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
        for agent, tails, stage in zip(self.agents, nodes, stages, strict=True):
            graph = agent.graph
            index, positions = spread(graph.arcs.first, tails[parents])
            arcs, stage = graph.arcs.edge[positions], stage[parents[index]]
            heads, self.moves = graph.head[arcs], self.moves + len(arcs) + 500
            costs = costs[index] + graph.cost[arcs] + agent.ahead[stage, heads]
            costs -= agent.ahead[stage, graph.tail[arcs]]
            costs[agent.latest[stage, heads] < step] = inf
            self._cut = min(self._cut, costs.min(where=costs > ceiling, initial=inf))
            index, arcs, heads, costs = (x[costs <= ceiling] for x in (index, arcs, heads, costs))
            taken, crowd, clear = taken[:, index], np.zeros(len(arcs)), np.ones(len(arcs), bool)
            for other, theirs in zip(self.agents, taken, strict=False):
                crowd += (other.graph.head[theirs] == heads) & (heads < graph.fleet.size)
                clear &= (other.graph.lane[theirs] != graph.lane[arcs]) | (graph.lane[arcs] == 0)
            clear &= crowd < graph.capacity[heads]
            if self._areas:
                clear &= self._have_room(graph, arcs, taken)
            parents, costs = parents[index[clear]], costs[clear]
            taken = np.vstack([taken[:, clear], arcs[clear]])
        return parents, taken, costs

    def _have_room(self, graph: StepGraph, arcs: Indices, taken: Indices) -> Mask:
        """Whether each arc's areas hold one more robot than those that have `taken` theirs."""
        own = self._areas.of(graph)[:, arcs]
        room = self._areas.room[own]
        for other, theirs in zip(self.agents, taken, strict=False):
            for areas in self._areas.of(other.graph)[:, theirs]:
                room -= own == areas
        return np.asarray((room > 0).all(axis=0))

    def _advanced(self, nodes: Indices, done: NDArray[np.int64]) -> NDArray[np.int64]:
        """An event is done as soon as it can be, which never makes the rest dearer."""
        after = done.copy()
        for bit, (number, event) in enumerate(self._events.items()):
            ready = ~done & self._bits(event.after) == 0
            for agent, row in zip(self.agents, nodes, strict=True):
                if number in agent.events:
                    ready &= agent.graph.mask(list(event.goals[agent.member]))[row]
            after[ready] |= 1 << bit
        return after

    def _keys(self, nodes: Indices, done: NDArray[np.int64]) -> NDArray[np.int64]:
        for agent, row in zip(self.agents, nodes, strict=True):
            done = done * agent.graph.size + row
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
