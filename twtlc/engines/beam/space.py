"""The automata, the machines and the robots' maps, joined into the arrays that a search reads."""

from collections.abc import Generator
from math import inf

import numpy as np

from twtlc.engines.beam.arrays import Ints, firsts
from twtlc.engines.beam.edits import Edits
from twtlc.engines.beam.goal import Goal
from twtlc.engines.beam.heuristic import Heuristic, best_heuristic
from twtlc.engines.beam.observations import ObservationTable
from twtlc.engines.beam.simulation import StateOrder
from twtlc.engines.beam.table import Letter, Table
from twtlc.engines.turns import StandAsideError
from twtlc.graphs.graph import Numbers
from twtlc.limits import require


class Space:
    """States are numbered through all the automata. On credited letter l, state s of automaton a
    has a run of `target`, `price` and `penalty`, which `first` and `counts` give at
    `offsets[a, l] + s`.
    """

    def __init__(
        self,
        goal: Goal,
        observations: ObservationTable,
        edits: Edits,
        heuristic: Heuristic,
        order: StateOrder,
    ) -> None:
        self.goal, self.observations, self.edits = goal, observations, edits
        self.heuristic, self.order = heuristic, order
        tables = goal.tables
        self.accepting = firsts(np.array([table.size for table in tables]))
        self.starts: Ints = self.accepting + np.array([table.start for table in tables])
        self.offsets = np.zeros((len(tables), len(edits.credited)), np.intp)
        blocks, targets, used = [], [], 0
        for column, (table, base) in enumerate(zip(tables, self.accepting, strict=True)):
            letters, which = _projected(goal, table, edits)
            self.offsets[column] = used + which * table.size - base
            used += len(letters) * table.size
            require("states", used // 25, "the automata's tables keep growing")
            blocks += (own := [table.outcomes(letter) for letter in letters])
            targets += [block.target + base for block in own]
        empty = [np.zeros(0, np.intp)]
        self.counts = np.concatenate(empty + [block.counts for block in blocks])
        self.first, self.target = firsts(self.counts), np.concatenate(empty + targets)
        self.penalty = np.concatenate([np.zeros(0), *(block.penalty for block in blocks)])
        violation = np.concatenate([np.zeros(0), *(block.violation for block in blocks)])
        self.price = goal.mission.weight * self.penalty + violation
        self.is_soft = bool(violation.any())

    def cost_to_go(self, states: Ints, position: Ints, step: int) -> Numbers:
        """The least that is left to pay after `step`. The heuristic knows nothing of the past."""
        if step < self.observations.now:
            return np.zeros(states.shape)
        return self.heuristic.cost_to_go(states, position)


def search_space(
    goal: Goal, observations: ObservationTable, size: int, order: StateOrder | None = None
) -> Generator[float, None, Space]:
    """A space whose heuristic has at most `size` numbers. Yields efforts.

    With no `order`, as for a proof, states are compared on all the letters that can be credited.
    """
    edits = Edits(goal.machines, goal.propositions, goal.read, observations.letters)
    yield 0.002 + 2e-5 * len(edits.target) + 1e-5 * len(edits.credited) * len(goal.tables)
    arcs, classes = sum(len(table.source) for table in goal.tables), observations.seen.shape[1]
    require("states", arcs * classes // 100, "the automata read many letters")
    yield 2e-8 * arcs * classes + 2e-6 * arcs
    ways = set(edits.ways())
    prices = np.concatenate(
        [_least_prices(goal, x, observations, edits, ways) for x in goal.tables]
    )
    heuristic = yield from best_heuristic(goal.tables, observations.movers, prices, size)
    if len(observations.movers) > 1 and heuristic.positions.blind:
        raise StandAsideError("the team has too many joint positions for a heuristic to fit")
    if order is None:
        order = StateOrder(goal.tables)
        for table in goal.tables:
            yield from order.compare(table, _projected(goal, table, edits)[0])
    return Space(goal, observations, edits, heuristic, order)


def _projected(goal: Goal, table: Table, edits: Edits) -> tuple[list[Letter], Ints]:
    """The credited letters as one automaton reads them, and the number of each among those."""
    columns = [goal.propositions.index(label) for label in table.labels]
    found: dict[Letter, int] = {}
    which = [found.setdefault(tuple([x[n] for n in columns]), len(found)) for x in edits.credited]
    return list(found), np.array(which, np.intp)


def _least_prices(
    goal: Goal,
    table: Table,
    observations: ObservationTable,
    edits: Edits,
    ways: set[tuple[int, int, float]],
) -> Numbers:
    """The least that each arc costs on each class, at any step after `now`."""
    mission, (letters, which) = goal.mission, _projected(goal, table, edits)
    by_letter = np.full((len(observations.letters), len(table.conditions)), inf)
    for seen, credited, penalty in {(s, which[c], p) for s, c, p in ways}:
        price = mission.weight * penalty + table.prices(letters[credited])
        np.minimum(by_letter[seen], price, out=by_letter[seen])
    by_class = np.full((observations.seen.shape[1], len(table.conditions)), inf)
    for context in np.unique(observations.context[observations.now + 1 :]).tolist():
        np.minimum(by_class, by_letter[observations.seen[context]], out=by_class)
    fixed = mission.weight * table.penalty + mission.clock_cost
    return np.asarray(by_class.T[table.condition] + fixed[:, None])
