"""`pinned`: a relaxation for one chain of windows, with every phase pinned to its deadline.

Take any plan, and freeze the team just before each phase's successful attempt until that attempt
ends on the deadline. The moves and edits are the same, so the cost is. The longer word may not
satisfy the mission, as phases finish as early as they can, but it has each hold at a known step,
and that is all that this model asks. So its optimum is a lower bound, and it needs a node only at
those steps. Keep-out places stay shut as long as before, because no step has moved earlier.

A *strict* phase is modelled more closely. Either its first attempt succeeds, or the letter just
before its successful attempt fails its holds: otherwise the attempt before would have succeeded.
"""

from collections import defaultdict
from collections.abc import Sequence, Set
from typing import NamedTuple

from twtlc.encodings.letters import Letters, flag_values, is_memoryless
from twtlc.encodings.shapes import Outline, Pattern, UnsuitedError, patterns
from twtlc.encodings.team import Team
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import Formula, Not, Or, Task, Then, Window, all_of, holds
from twtlc.ir.model import ONE, Decoder, Model, Program, Sum, add, minus
from twtlc.ir.rules import Machine, ReplaceRule

_Flows = dict[int, Sum]
"""For each step, whether something starts there."""


class Attempt(NamedTuple):
    """One way for a phase to succeed: its pattern from step `first`, in a window open from `opens`."""

    phase: tuple[int, int]
    pattern: Pattern
    opens: int
    first: int
    variable: str


def encode(
    shape: Outline, strict: Set[tuple[int, int]] = frozenset()
) -> tuple[Model, list[Attempt]]:
    """The relaxed model, and the attempts that it chooses from."""
    if len(shape.conjuncts) > 1:
        raise UnsuitedError
    chain = _Chain(shape, strict)
    for conjunct in shape.conjuncts:
        chain.lay(conjunct, {0: {ONE: 1}})
    return chain.close(), chain.attempts


def hasty(
    attempts: list[Attempt], chosen: Set[str], word: Sequence[Set[str]]
) -> set[tuple[int, int]]:
    """The phases that `word` finishes before the chosen attempt does."""
    return {
        attempt.phase
        for attempt in attempts
        if attempt.variable in chosen
        for start in range(attempt.opens, attempt.first)
        if all(
            holds(condition, word[start + step])
            for condition, first, last in attempt.pattern.holds
            for step in range(first, last + 1)
        )
    }


class _Chain:
    def __init__(self, shape: Outline, strict: Set[tuple[int, int]]) -> None:
        self._mission, self._atlas, self._strict = shape.mission, shape.atlas, strict
        self._cautious = shape.cautious
        self._program = Program(shape.mission.weight)
        self._team = Team(self._program, shape.atlas)
        self._choices = task_choices(shape.mission)
        self._flags = flag_values(self._program, self._choices.values())
        self._demands: dict[int, list[tuple[Formula, Sum]]] = defaultdict(list)
        self._phases = 0
        self.attempts: list[Attempt] = []

    def lay(self, formula: Formula, starts: _Flows) -> _Flows:
        """Lay out `formula` from each of `starts`. Returns where what follows it starts."""
        formula = self._mission.resolve(formula)
        if isinstance(formula, Window):
            return self._window(formula, starts, [])
        if found := patterns(self._mission, formula):
            return self._phase([(each, 0, 0, None) for each in found], starts)
        if isinstance(formula, Then):
            for part in formula.parts:
                starts = self.lay(part, starts)
            return starts
        if isinstance(formula, Or):
            shares = self._split(starts, len(formula.parts))
            return _merge([self.lay(p, s) for p, s in zip(formula.parts, shares, strict=True)])
        if isinstance(formula, Task):
            return self._task(formula.name, starts)
        raise UnsuitedError

    def _split(self, starts: _Flows, count: int) -> list[_Flows]:
        shares: list[_Flows] = [{} for _ in range(count)]
        for step, flow in starts.items():
            for number, share in enumerate(shares):
                share[step] = {self._program.variable("branch", step, number): 1}
            self._program.equal(add(share[step] for share in shares), flow, "choose", step)
        return shares

    def _task(self, name: str, starts: _Flows) -> _Flows:
        flags = [self._flags[option.flag] for option in self._choices[name].options]
        swaps = [rule for rule in self._mission.task_rules[name] if isinstance(rule, ReplaceRule)]
        own, *shares = self._split(starts, len(swaps) + 1)
        ends = []
        for rule, flag, share in zip(swaps, flags, shares, strict=False):
            self._program.at_most(add(share.values()), flag, "swap", name)
            ends.append(self.lay(rule.formula, share))
        self._program.at_most(add([*own.values(), *flags[: len(swaps)]]), {ONE: 1}, "as_is", name)
        body = self._mission.resolve(self._mission.tasks[name])
        late = flags[len(swaps) :]
        ends.append(
            self._window(body, own, late) if isinstance(body, Window) else self.lay(body, own)
        )
        return _merge(ends)

    def _window(self, window: Window, starts: _Flows, late: list[Sum]) -> _Flows:
        if (found := patterns(self._mission, window.body)) is None:
            raise UnsuitedError
        ways = [
            (each, window.opens, window.closes + steps - each.length + 1, flag)
            for each in found
            for steps, flag in enumerate([None, *late])
            if window.opens + each.length - 1 <= window.closes + steps
        ]
        return self._phase(ways, starts)

    def _phase(self, ways: list[tuple[Pattern, int, int, Sum | None]], starts: _Flows) -> _Flows:
        """Each way has a pattern, its first and last chance to begin, and the flag that it needs."""
        program, self._phases = self._program, self._phases + 1
        # Start steps multiply along a chain of choices. Past this, time is better left a variable.
        if len(self.attempts) + len(starts) * len(ways) > 150 + 8 * self._phases:
            raise UnsuitedError
        ends, leaving = defaultdict(list), defaultdict(list)
        numbers = {each: number for number, (each, *_) in enumerate(ways)}
        for each, opens, latest, flag in ways:
            phase, uses = (self._phases, numbers[each]), []
            strict = phase in self._strict and latest > opens
            for start, first in [(s, s + f) for s in starts for f in [latest, opens][: 1 + strict]]:
                variable = program.variable("attempt", self._phases, first)
                use: Sum = {variable: 1}
                self.attempts.append(
                    Attempt(phase, each, start + opens, first, program.names[variable])
                )
                for step in range(each.length):
                    now = [condition for condition, a, b in each.holds if a <= step <= b]
                    self._demands[first + step].append((all_of(now), use))
                if strict and first > start + opens and not any(a for _, a, _ in each.holds):
                    self._demands[first - 1].append((Not(all_of(c for c, _, _ in each.holds)), use))
                uses.append(use)
                leaving[start].append(use)
                ends[first + each.length].append(use)
            if flag:
                program.at_most(add(uses), flag, "late", self._phases)
        for start, flow in starts.items():
            program.equal(add(leaving[start]), flow, "phase", self._phases, start)
        return {step: add(uses) for step, uses in sorted(ends.items())}

    def close(self) -> Model:
        program, team, machines = self._program, self._team, self._mission.machines
        letters = Letters(program, team, machines, {})
        for step, cases in sorted(self._demands.items()):
            letters.demand(step, cases)
        for m, machine in enumerate(machines):
            if not is_memoryless(machine):
                self._run_machine(letters, m, machine)
        letters.close()
        team.close(exact=False)
        if any(place in self._atlas.opens for place in self._atlas.robots):
            program.at_most({ONE: 1}, {}, "starts_kept_out")
        decoder = Decoder(
            encoding="pinned",
            exact=False,
            bounding=not self._cautious,
            horizon=self._atlas.horizon,
            origins=team.origins,
            opens=self._atlas.opens,
            arcs=tuple(team.arcs),
            subject=self._mission,
        )
        return Model(program, decoder)

    def _run_machine(self, letters: Letters, m: int, machine: Machine) -> None:
        """The machine reads the steps of the chosen attempts, which are steps of the real plan.

        Anywhere else, it may skip a step, or take any edits unseen at their price.
        """
        program, states = self._program, machine.states()
        read = {step: add(use for _, use in cases) for step, cases in self._demands.items()}
        read[-1] = {ONE: 1}
        into: dict[str, list[Sum]] = defaultdict(list, {machine.start: [{ONE: 1}]})
        for step in [*sorted(self._demands), max(read) + 2]:
            out_of: dict[str, list[Sum]] = defaultdict(list)
            entered: dict[str, list[Sum]] = defaultdict(list)
            gap = minus({ONE: 2}, add([read.get(step, {}), read.get(step - 1, {})]))
            for number, edit in enumerate(machine.edits):
                if edit.source != edit.target:
                    about = machine.text, number, step
                    unseen: Sum = {program.variable("unseen", *about, penalty=edit.penalty): 1}
                    program.at_most(unseen, gap, "gap", *about)
                    letters.count(m, edit, unseen)
                    out_of[edit.source].append(unseen)
                    into[edit.target].append(unseen)
                if step in read:
                    out_of[edit.source].append(letters.edit(m, number, step))
                    entered[edit.target].append(letters.edit(m, number, step))
            skips: list[Sum] = []
            for state in states if step in read else dict.fromkeys(machine.accept):
                skips.append({program.variable("skip", machine.text, state, step): 1})
                out_of[state].append(skips[-1])
                entered[state].append(skips[-1])
            program.at_most(
                add([*skips, read.get(step, {})]), {ONE: 1}, "reads", machine.text, step
            )
            for state in states:
                program.equal(
                    add(out_of[state]), add(into[state]), "mode", machine.text, state, step
                )
            into = entered


def _merge(parts: list[_Flows]) -> _Flows:
    steps = sorted({step for part in parts for step in part})
    return {step: add(part.get(step, {}) for part in parts) for step in steps}
