"""The automata, the machines and the movers' maps, joined into the arrays that a sweep reads."""

from collections.abc import Generator, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, firsts
from twtlc.engines.beam.estimates import Estimates, estimated
from twtlc.engines.beam.legs import Mover
from twtlc.engines.beam.letters import Edits
from twtlc.engines.beam.order import Order
from twtlc.engines.beam.picks import without_flags
from twtlc.engines.beam.table import Letter, Table
from twtlc.graphs.graph import Numbers
from twtlc.ir.automaton import Automata
from twtlc.ir.formula import labels_in
from twtlc.limits import require


class Goal:
    """What an artifact asks for, whichever robot is planned."""

    def __init__(self, artifact: Automata) -> None:
        plain, self.machines = without_flags(artifact)
        can_stop = all(machine.can_stop() for machine in self.machines)
        self.mission, self.tables = artifact.mission, [Table(x, can_stop=can_stop) for x in plain]
        self.read = {label for table in self.tables for label in table.labels}
        edits = [edit for machine in self.machines for edit in machine.edits]
        self.propositions = sorted(self.read.union(*(labels_in(edit.when) for edit in edits)))
        self.flags = {option.flag for choice in artifact.choices for option in choice.options}
        self.horizon = max(int(table.height[table.start]) for table in self.tables) - 1


class Scene(NamedTuple):
    """What is observed, depending on where the `movers` are.

    At step t, if their classes add up to c, it is `letters[seen[context[t], c]]`. The last context
    lasts for ever. Nobody moves until `now`. After `steady`, one step is like another.
    """

    movers: Sequence[Mover]
    now: int
    steady: int
    letters: Sequence[Letter]
    seen: Ints
    context: Ints


class Space:
    """States are numbered through all the automata. On credited letter l, state s of automaton a
    has a run of `target`, `price` and `penalty`, which `first` and `counts` give at
    `offsets[a, l] + s`.
    """

    def __init__(
        self, goal: Goal, scene: Scene, edits: Edits, estimates: Estimates, order: Order
    ) -> None:
        self.goal, self.scene, self.edits = goal, scene, edits
        self.estimates, self.order = estimates, order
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
        self.pretence = np.concatenate([np.zeros(0), *(block.pretence for block in blocks)])
        self.price = goal.mission.weight * self.penalty + self.pretence
        self.pretends = bool(self.pretence.any())

    def ahead(self, states: Ints, position: Ints, step: int) -> Numbers:
        """The least that is left to pay after `step`. The estimates know nothing of the past."""
        if step < self.scene.now:
            return np.zeros(states.shape)
        return self.estimates.ahead(states, position)


def edits_in(goal: Goal, scene: Scene) -> Edits:
    """The ways to edit a scene's letters."""
    return Edits(goal.machines, goal.propositions, goal.read, scene.letters)


def ordered(goal: Goal, edits: Edits | None) -> Generator[float, None, Order]:
    """Which states outdo which. Yields efforts.

    It is true of the letters of `edits`. With none it is a guess, from typical letters.
    """
    order = Order(goal.tables)
    for table in goal.tables:
        letters = _projected(goal, table, edits)[0] if edits else table.typical_letters()[:32]
        yield from order.comparing(table, letters)
    return order


def estimates_in(
    goal: Goal, scene: Scene, edits: Edits, cells: int
) -> Generator[float, None, Estimates]:
    """Estimates of at most `cells` numbers for a scene. Yields efforts."""
    yield 0.002 + 2e-5 * len(edits.target) + 1e-5 * len(edits.credited) * len(goal.tables)
    arcs = sum(len(table.source) for table in goal.tables)
    require("states", arcs * scene.seen.shape[1] // 100, "the automata read many letters")
    yield 2e-8 * arcs * scene.seen.shape[1] + 2e-6 * arcs
    cheapest = list(edits.cheapest())
    prices = [_least_prices(goal, table, scene, edits, cheapest) for table in goal.tables]
    return (yield from estimated(goal.tables, scene.movers, np.concatenate(prices), cells))


def _projected(goal: Goal, table: Table, edits: Edits) -> tuple[list[Letter], Ints]:
    """The credited letters as one automaton reads them, and the number of each among those."""
    columns = [goal.propositions.index(label) for label in table.labels]
    found: dict[Letter, int] = {}
    which = [found.setdefault(tuple([x[n] for n in columns]), len(found)) for x in edits.credited]
    return list(found), np.array(which, np.intp)


def _least_prices(
    goal: Goal, table: Table, scene: Scene, edits: Edits, cheapest: list[tuple[int, int, float]]
) -> Numbers:
    """The least that each arc costs on each class, at any step that its source can read."""
    mission, (letters, which) = goal.mission, _projected(goal, table, edits)
    by_letter = np.full((len(scene.letters), len(table.conditions)), inf)
    for seen, credited, penalty in {(s, which[c], p) for s, c, p in cheapest}:
        price = mission.weight * penalty + table.prices(letters[credited])
        np.minimum(by_letter[seen], price, out=by_letter[seen])
    found = np.full((len(table.source), scene.seen.shape[1]), inf)
    earliest, latest = table.earliest[table.source], table.latest[table.source]
    for steps, prices in _alike(scene, by_letter):
        live = np.searchsorted(steps, earliest) < np.searchsorted(steps, latest, side="right")
        if steps[-1] == len(scene.context) - 1:
            live |= latest >= steps[-1]
        found[live] = np.minimum(found[live], prices.T[table.condition[live]])
    found += (mission.weight * table.penalty + mission.clock_cost)[:, None]
    return found


def _alike(scene: Scene, by_letter: Numbers) -> Iterator[tuple[Ints, Numbers]]:
    """The steps after `now` in groups that have the same prices."""
    steps = np.arange(scene.now + 1, len(scene.context))
    groups: dict[bytes, list[int]] = {}
    for context in np.unique(scene.context[steps]).tolist():
        groups.setdefault(by_letter[scene.seen[context]].tobytes(), []).append(context)
    for contexts in groups.values():
        yield steps[np.isin(scene.context[steps], contexts)], by_letter[scene.seen[contexts[0]]]
