"""The exact cost of a few robots' events, with no other robot in their way.

It is a breadth-first heuristic search of their joint positions, which adds one robot's move at a
time (operator decomposition, after Standley) and deepens its limit on cost iteratively. Holds,
the opening of windows and batteries are left out, no robot stops for an action, and any clearance
counts as 1. So a state is as good as the same state at a later step, as the robots can all wait.
"""

from collections.abc import Container, Generator, Mapping, Sequence
from functools import cached_property
from math import inf, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.collisions.agents import Agent
from twtlc.engines.collisions.areas import Areas
from twtlc.engines.collisions.parameters import Collisions
from twtlc.graphs.graph import Indices, Mask, Numbers
from twtlc.graphs.steps import Index, StepGraph, spread
from twtlc.limits import tick

_MOVES_A_SECOND = 4_000_000


class Outcome(NamedTuple):
    """A bound on what a group pays; and routes that cost just that, if the search got so far."""

    bound: float
    routes: Indices | None
    steps: Mapping[int, int] = {}
    """After how many of their arcs each event is done."""


class _Layer(NamedTuple):
    """The states at one step: the one before each, the arcs from there, and the events done."""

    parents: Index
    arcs: Indices
    done: NDArray[np.int64]


class JointSearch:
    """A state is some robots' nodes, and a bit for each event that is done.

    With a `clock`, the group also pays that for each step until its last event.
    """

    def __init__(self, agents: Sequence[Agent], areas: Areas, clock: float = 0.0) -> None:
        self._clock = clock
        self.agents, self._areas, self._limits = agents, areas, Collisions.current()
        self._events = {number: event for agent in agents for number, event in agent.events.items()}
        self._picks = {
            event.pick: row
            for row, agent in enumerate(agents)
            for event in agent.events.values()
            if event.pick in agent.events
        }
        self.least = sum(agent.cost for agent in agents)
        self.moves = 0
        """How many joint moves it has tried."""
        states = prod(agent.graph.size for agent in agents) << len(self._events)
        self.fits = len(self._events) <= self._limits.most_events and states < 2**63

    def _bits(self, numbers: Container[int]) -> int:
        return sum(1 << bit for bit, number in enumerate(self._events) if number in numbers)

    @cached_property
    def _there(self) -> list[NDArray[np.int64]]:
        """For each robot and node, the bits of the events that it does not hold up from there."""
        tables = [np.full(agent.graph.size, ~self._bits(agent.events)) for agent in self.agents]
        for table, agent in zip(tables, self.agents, strict=True):
            for number, event in agent.events.items():
                table[list(event.goals[agent.member])] |= self._bits([number])
        return tables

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
        self._stages = stages = np.full((len(agents), 1 << len(self._events)), -1, np.intp)
        for table, agent in zip(stages, agents, strict=True):
            table[[self._bits(stage) for stage in agent.stages]] = list(agent.stages.values())
            table[:] = table[np.arange(len(table)) & self._bits(agent.events)]
        nodes, done = np.array([[agent.start] for agent in agents]), np.zeros(1, np.int64)
        costs, seen = np.array([self.least]), _Seen()
        seen.news(self._keys(nodes, done), costs)
        if any(agent.acts for agent in agents):  # An action may start at `now`.
            index, done, costs = self._advanced(nodes, done, costs)
            nodes = nodes[:, index]
            if self._clock and (done == stages.shape[1] - 1).any():  # It needs no step at all.
                return None
        trail = [_Layer(np.arange(len(done)), nodes[:0], done)]
        best, self._cut = Outcome(inf, None), inf
        while len(costs) and best.bound > bound + 1e-9 * bound:
            tick()
            if self.moves > most or len(costs) * 3 ** len(agents) > self._limits.widest_step:
                return None
            if self.moves > paid + _MOVES_A_SECOND / 50:
                yield (self.moves - paid) / _MOVES_A_SECOND
                paid = self.moves
            parents, arcs, costs = self._step(nodes, stages[:, done], costs, len(trail), ceiling)
            nodes = np.array([s.graph.head[row] for s, row in zip(agents, arcs, strict=True)])
            index, done, costs = self._advanced(nodes, done[parents], costs)
            new = seen.news(self._keys(nodes[:, index], done), costs)
            index, done, costs = index[new], done[new], costs[new]
            nodes = nodes[:, index]
            trail.append(_Layer(parents[index], arcs[:, index], done))
            ends = np.where(
                done == stages.shape[1] - 1, costs + self._clock * (len(trail) - 1), inf
            )
            if ends.min(initial=inf) < best.bound:
                best = self._outcome(float(ends.min()), trail, int(ends.argmin()))
                ceiling = best.bound
        yield (self.moves - paid) / _MOVES_A_SECOND
        return Outcome(self._cut, None) if best.routes is None else best

    def _step(
        self, nodes: Indices, stages: NDArray[np.intp], costs: Numbers, step: int, ceiling: float
    ) -> tuple[Indices, Indices, Numbers]:
        """Each joint move with no collision: its state, its arcs, and its bound."""
        parents, taken = np.arange(len(costs), dtype=np.int32), np.zeros((0, len(costs)), np.int32)
        finish = np.zeros(0)  # The soonest that the events can end, if that costs anything.
        if self._clock:
            rows = zip(self.agents, stages, nodes, strict=True)
            finish = step - 1 + np.max([x.remaining[at, node] for x, at, node in rows], axis=0)
        for agent, tails, stage in zip(self.agents, nodes, stages, strict=True):
            graph = agent.graph
            index, positions = spread(graph.arcs.first, tails[parents])
            arcs, stage = graph.arcs.edge[positions], stage[parents[index]]
            heads, self.moves = graph.head[arcs], self.moves + len(arcs) + 500
            costs = costs[index] + graph.cost[arcs] + agent.ahead[stage, heads]
            costs -= agent.ahead[stage, graph.tail[arcs]]
            costs[agent.latest[stage, heads] < step] = inf
            bounds = costs
            if self._clock:
                finish = np.maximum(finish[index], step + agent.remaining[stage, heads])
                bounds = costs + self._clock * finish
            within = bounds <= ceiling
            self._cut = min(self._cut, bounds.min(where=~within, initial=inf))
            index, arcs, heads, costs = (x[within] for x in (index, arcs, heads, costs))
            taken, crowd, clear = taken[:, index], np.zeros(len(arcs)), np.ones(len(arcs), bool)
            for other, theirs in zip(self.agents, taken, strict=False):
                crowd += (other.graph.head[theirs] == heads) & (heads < graph.fleet.size)
                clear &= (other.graph.lane[theirs] != graph.lane[arcs]) | (graph.lane[arcs] == 0)
            clear &= crowd < graph.capacity[heads]
            if self._areas:
                clear &= self._have_room(graph, arcs, taken)
            parents, costs = parents[index[clear]], costs[clear]
            finish = finish[within][clear] if self._clock else finish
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

    def _advanced(
        self, nodes: Indices, done: NDArray[np.int64], costs: Numbers
    ) -> tuple[Index, NDArray[np.int64], Numbers]:
        """The states once events are done where the robots stand: the index of the state that each
        comes from, its events, and its bound.

        An event is done as soon as it can be, which never makes the rest dearer. But a load takes
        up the robot's hold, so a pick comes after the drops, and is both made and left.
        """
        index, after, picks = np.arange(len(done)), done.copy(), []
        there = np.bitwise_and.reduce([x[row] for x, row in zip(self._there, nodes, strict=True)])
        within_reach = int(np.bitwise_or.reduce(there & ~done))
        for bit, (number, event) in enumerate(self._events.items()):
            if not within_reach >> bit & 1:
                continue
            ready = (there >> bit & 1 == 1) & (~done & self._bits(event.after) == 0)
            if number in self._picks:
                picks.append((1 << bit, self._picks[number], ready))
            else:
                after[ready] |= 1 << bit
        for bit, row, ready in picks:
            stages, ahead = self._stages[row], self.agents[row].ahead
            able = np.flatnonzero(ready[index] & (after & bit == 0) & (stages[after | bit] >= 0))
            old, new, node = after[able], after[able] | bit, nodes[row, index[able]]
            dearer = costs[able] + ahead[stages[new], node] - ahead[stages[old], node]
            index, after = np.append(index, index[able]), np.append(after, new)
            costs = np.append(costs, dearer)
        return index[costs < inf], after[costs < inf], costs[costs < inf]

    def _outcome(self, cost: float, trail: list[_Layer], state: int) -> Outcome:
        """The way back from a state of the last layer."""
        columns, steps = [], dict[int, int]()
        for step, (parents, arcs, done) in reversed(list(enumerate(trail))):
            columns.append(arcs[:, state])
            steps |= {n: step for bit, n in enumerate(self._events) if done[state] >> bit & 1}
            state = parents[state]
        return Outcome(cost, np.array(columns[-2::-1]).T, steps)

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
