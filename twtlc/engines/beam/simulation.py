"""A simulation preorder (Milner) on each automaton's states.

One state dominates another if it accepts every word that the other does, as soon and as cheaply.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.beam.arrays import Ints, firsts
from twtlc.engines.beam.parameters import BeamParameters
from twtlc.engines.beam.table import Letter, Outcomes, Table
from twtlc.graphs.graph import Mask, Numbers
from twtlc.limits import tick


class _Rank(NamedTuple):
    """The n-th outcomes of a letter: each state's, or its last; and those of the `worse` states."""

    target: Ints
    penalty: Numbers
    worse: Ints
    worse_target: Ints
    worse_penalty: Numbers


class StateOrder:
    """States are numbered through all the tables. Until compared, each dominates only itself."""

    def __init__(self, tables: Sequence[Table]) -> None:
        sizes = np.array([table.size for table in tables])
        self._base = dict(zip(tables, firsts(sizes).tolist(), strict=True))
        self._first: dict[Table, int] = {}
        states = used = int(sizes.sum())  # The pairs begin with one row of False.
        for table in sorted(tables, key=lambda each: each.size):
            if used + (table.size + 1) ** 2 <= BeamParameters.current().state_pairs:
                self._first[table], used = used, used + (table.size + 1) ** 2
        self._pairs, self._rows = np.zeros(used, bool), np.zeros(states, np.intp)
        chance = np.random.default_rng(0)
        self.identity = chance.integers(1 << 62, size=states)
        """A random number for each state."""
        self.family = np.concatenate(
            [chance.integers(1 << 62, size=x.family.max() + 1)[x.family] for x in tables]
        )
        """A random number for each family of states."""
        self.strength = np.zeros(states)
        """How many states each dominates."""

    def dominates(self, states: Ints, others: Ints) -> Mask:
        """For each column, whether every state dominates the other."""
        better = (states == others) | self._pairs[self._rows[states] + others]
        return np.asarray(better.all(axis=0))

    def compare(self, table: Table, letters: Iterable[Letter]) -> Iterator[float]:
        """Compare a table's states on words over `letters`. Yields efforts.

        The relation is a simulation: each outcome of the worse state is dominated by the better
        state's outcome of the same rank, or its last. Rows are filled by rising height.
        """
        if table not in self._first:
            return
        size, first, base = table.size, self._first[table], self._base[table]
        every = (rank for letter in letters for rank in _ranks(table.outcomes(letter)))
        ranks = {b"".join(each.tobytes() for each in rank): rank for rank in every}.values()
        yield sum(1e-9 * size * len(x.worse) + 1e-5 * int(table.height[-1]) for x in ranks)
        # One more state stands for rejection.
        dominates = self._pairs[first : first + (size + 1) ** 2].reshape(size + 1, size + 1)
        dominates[:, -1] = dominates[0, 0] = True
        dominates[0] |= table.can_stop
        ends = np.flatnonzero(np.diff(table.height, append=-1)) + 1
        for level in (slice(*pair) for pair in pairwise([1, *ends.tolist()])):
            tick()
            rows = dominates[level, :-1]
            rows[:, 1:] = True
            for rank in ranks:
                matched = dominates[rank.target[level]].take(rank.worse_target, axis=1)
                if rank.penalty[level].any():
                    matched &= rank.penalty[level, None] <= rank.worse_penalty
                rows[:, rank.worse if len(rank.worse) < size else slice(None)] &= matched
        self._rows[base : base + size] = first + np.arange(size) * (size + 1) - base
        self.strength[base : base + size] = [np.count_nonzero(row) for row in dominates[:-1]]
        table.dominates = dominates
        table.outcomes.cache_clear()


def _ranks(outcomes: Outcomes) -> Iterator[_Rank]:
    counts, first, size = outcomes.counts, firsts(outcomes.counts), len(outcomes.counts)
    for rank in range(counts.max()):
        which, has = first + np.minimum(rank, counts - 1), counts > rank
        target = np.where(counts, outcomes.target[which], size)
        penalty = np.where(counts, outcomes.penalty[which], 0.0)
        # Whole rows are faster than all but a few of their columns.
        worse = np.flatnonzero(has | (8 * has.sum() > size))
        theirs = np.where(has, target, size)[worse], np.where(has, penalty, inf)[worse]
        yield _Rank(target, penalty, worse, *theirs)
