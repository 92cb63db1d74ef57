"""Every way in which the edit machines, side by side, can edit each observed letter."""

from collections.abc import Container, Iterator, Sequence
from math import inf
from typing import TypeAlias

import numpy as np

from twtlc.engines.beam.arrays import firsts
from twtlc.engines.beam.table import Letter
from twtlc.ir.formula import Literal, holds
from twtlc.ir.rules import Machine
from twtlc.limits import require, tick

_Mode: TypeAlias = tuple[tuple[str, int], ...]
"""Each machine's state, and how much of its limit it has used."""
_Ways: TypeAlias = dict[tuple[_Mode, frozenset[Literal]], float]


class Edits:
    """Mode 0 is the start. The ways from mode m on observed letter o are a run of `target`,
    `letter` and `penalty`, which `first` and `counts` give at `m * len(observed) + o`.

    Letters are over `propositions`, of which the automata `read` some.
    """

    def __init__(
        self,
        machines: Sequence[Machine],
        propositions: Sequence[str],
        read: Container[str],
        observed: Sequence[Letter],
    ) -> None:
        self._machines, self._read, self.observed = machines, read, observed
        self._known: dict[tuple[int, tuple[str, int], int], _Ways] = {}
        self._true = [
            {name for name, value in zip(propositions, letter, strict=True) if value > 0}
            for letter in observed
        ]
        column = {name: n for n, name in enumerate(propositions)}
        start = tuple((machine.start, 0) for machine in machines)
        modes, queue = {start: 0}, [start]
        letters: dict[Letter, int] = {}
        counts, rows = [], []
        for mode in queue:
            for seen, letter in enumerate(observed):
                tick()
                best: dict[tuple[int, int], float] = {}
                for (after, credit), penalty in self._joint_ways(mode, seen).items():
                    credited = list(letter)
                    for literal in credit:
                        if literal.label in read:
                            credited[column[literal.label]] = inf if literal.positive else -inf
                    if after not in modes:
                        modes[after] = len(queue)
                        queue.append(after)
                    key = modes[after], letters.setdefault(tuple(credited), len(letters))
                    best[key] = min(penalty, best.get(key, inf))
                counts.append(len(best))
                rows += [(*key, penalty) for key, penalty in best.items()]
                require("states", 4 * len(rows), "the ways to edit a letter keep growing")
        self.credited = list(letters)
        self.counts = np.array(counts, np.intp)
        self.first = firsts(self.counts)
        table = np.array(rows, float).reshape(-1, 3)
        self.target, self.letter = table[:, :2].T.astype(np.intp)
        self.penalty = table[:, 2]
        self.accepts = np.array(
            [all(x in m.accept for m, (x, _) in zip(machines, mode, strict=True)) for mode in queue]
        )

    def ways(self) -> Iterator[tuple[int, int, float]]:
        """Each observed letter, with each that it can be credited as and the penalty."""
        seen = (np.arange(len(self.counts)) % len(self.observed)).repeat(self.counts)
        return zip(seen.tolist(), self.letter.tolist(), self.penalty.tolist(), strict=True)

    def _joint_ways(self, mode: _Mode, seen: int) -> _Ways:
        ways: _Ways = {((), frozenset()): 0.0}
        for number, own in enumerate(mode):
            if (key := (number, own, seen)) not in self._known:
                self._known[key] = self._own_ways(self._machines[number], *own, self._true[seen])
            before, ways = ways, {}
            require("states", 50 * len(before), "the ways to edit a letter keep growing")
            for (modes, credit), penalty in before.items():
                for (after, more), extra in self._known[key].items():
                    if not any(~literal in credit for literal in more):
                        way = modes + after, credit | more
                        ways[way] = min(penalty + extra, ways.get(way, inf))
        return ways

    def _own_ways(self, machine: Machine, state: str, used: int, true: set[str]) -> _Ways:
        edits = [edit for edit in machine.edits if edit.source == state and holds(edit.when, true)]
        can_idle, ways = any(edit.is_idle() for edit in edits), _Ways()
        for edit in edits:
            count = used + (edit.counted and machine.limit is not None)
            helps = any(
                x.label in self._read and (x.label in true) != x.positive for x in edit.credit
            )
            # Staying put to change nothing that is read is no better than idling.
            needless = can_idle and edit.target == state and not helps and not edit.is_idle()
            clashes = any(~literal in edit.credit for literal in edit.credit)
            if count <= (machine.limit or 0) and not needless and not clashes:
                way = ((edit.target, count),), frozenset(edit.credit)
                ways[way] = min(edit.penalty, ways.get(way, inf))
        return ways
