"""`pinned`: a relaxation for one chain of windows, with every phase pinned to its deadline.

Take any plan, and freeze the team just before each phase's successful attempt until that attempt
ends on the deadline. The moves and edits are the same, so the cost is. The longer word may not
satisfy the mission, as phases finish as early as they can, but it has each hold at a known step,
and that is all that this model asks. So its optimum is a lower bound, and it needs a node only at
those steps. Keep-out places stay shut as long as before, because no step has moved earlier.

Where the mission has a choice, the team freezes until the longest alternative would end, and a
window that may be late is given all its lateness for nothing. So there is one timeline, and the
LP is tight. A *fork* can be fixed to one of its branches, and between them the branches cover
every plan. A window's branches are its patterns, each done at once or on a deadline. In the
second case the letter just before the attempt fails the holds, since otherwise the attempt before
would have succeeded.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from twtlc.encodings.letters import Letters, flag_values, is_memoryless
from twtlc.encodings.team import Team
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import Formula, Not, Or, Task, Then, Window, all_of, holds
from twtlc.ir.model import ONE, Model, Program, Sum, add, minus
from twtlc.ir.rules import Machine, ReplaceRule
from twtlc.search.patterns import Decomposition, Pattern, UnsuitedError, pattern, patterns

Fork = tuple[int, ...]
"""A choice or a window, named by the parts that lead down to it."""


class Branching(NamedTuple):
    """What a variable that is 1 says of an open fork."""

    variable: str
    fork: Fork
    branches: int
    branch: int
    """The branch that it stands for."""
    padded: bool
    """Whether the model gives it more time than it has."""
    attempts: tuple[Pattern, range] | None = None
    """A window's pattern and its earlier starts. The branch before `branch` does it at once."""


def encode(parts: Decomposition, fixed: Mapping[Fork, int]) -> tuple[Model, list[Branching]]:
    """The relaxed model of the plans that take the `fixed` branches, and its open forks."""
    if len(parts.conjuncts) > 1:
        raise UnsuitedError
    chain = _Chain(parts, fixed)
    for conjunct in parts.conjuncts:
        chain.lay(conjunct, 0, {ONE: 1}, ())
    return chain.close(), chain.branchings


def suspects(branchings: list[Branching], word: Sequence[Set[str]]) -> list[Branching]:
    """The branchings that may be why `word` is no plan, each with the branch to try first."""

    def succeeds(each: Pattern, start: int) -> bool:
        steps = (
            (c, start + step) for c, first, last in each.holds for step in range(first, last + 1)
        )
        return all(holds(condition, word[step]) for condition, step in steps)

    found = []
    for branching in branchings:
        if branching.attempts and any(
            succeeds(branching.attempts[0], s) for s in branching.attempts[1]
        ):
            found.append(branching._replace(branch=branching.branch - 1))
        elif branching.padded:
            found.append(branching)
    return found


class _Chain:
    def __init__(self, parts: Decomposition, fixed: Mapping[Fork, int]) -> None:
        self._mission, self._roadmap, self._fixed = parts.mission, parts.roadmap, fixed
        self._cautious = parts.cautious
        self._program = Program(parts.mission.weight)
        self._team = Team(self._program, parts.roadmap, exact=False)
        self._choices = task_choices(parts.mission)
        self._flags = flag_values(self._program, self._choices.values())
        self._demands: dict[int, list[tuple[Formula, Sum]]] = defaultdict(list)
        self.branchings: list[Branching] = []

    def lay(self, formula: Formula, start: int, used: Sum, fork: Fork) -> int:
        """Lay out `formula` from `start`, to hold if `used` is 1. Returns the step after it."""
        formula = self._mission.resolve(formula)
        if isinstance(formula, Window):
            return self._window(formula, [], start, used, fork)
        if found := pattern(self._mission, formula):
            return self._demand(found, start, used)
        if isinstance(formula, Then):
            for number, part in enumerate(formula.parts):
                start = self.lay(part, start, used, (*fork, number))
            return start
        if isinstance(formula, Or):
            shares = self._split(len(formula.parts), used, fork)
            ends = {n: self.lay(formula.parts[n], start, x, (*fork, n)) for n, x in shares.items()}
            return self._join(shares, ends, fork)
        if isinstance(formula, Task):
            return self._task(formula.name, start, used, fork)
        raise UnsuitedError

    def _demand(self, each: Pattern, start: int, used: Sum) -> int:
        for step in range(each.length):
            now = [condition for condition, first, last in each.holds if first <= step <= last]
            self._demands[start + step].append((all_of(now), used))
        return start + each.length

    def _split(self, count: int, used: Sum, fork: Fork) -> dict[int, Sum]:
        if fork in self._fixed:
            return {self._fixed[fork]: used}
        shares: dict[int, Sum] = {
            n: {self._program.variable("branch", *fork, n): 1} for n in range(count)
        }
        self._program.equal(add(shares.values()), used, "choose", *fork)
        return shares

    def _join(self, shares: dict[int, Sum], ends: dict[int, int], fork: Fork) -> int:
        end = max(ends.values())
        for n, (variable,) in shares.items() if len(shares) > 1 else ():
            name = self._program.names[variable]
            self.branchings.append(Branching(name, fork, len(shares), n, ends[n] < end))
        return end

    def _task(self, name: str, start: int, used: Sum, fork: Fork) -> int:
        program, body = self._program, self._mission.resolve(self._mission.tasks[name])
        flags = [self._flags[option.flag] for option in self._choices[name].options]
        swaps = [rule for rule in self._mission.task_rules[name] if isinstance(rule, ReplaceRule)]
        shares, ends = self._split(len(swaps) + 1, used, fork), {}
        for n, share in shares.items():
            if n < len(swaps):
                program.at_most(share, flags[n], "swap", name)
                ends[n] = self.lay(swaps[n].formula, start, share, (*fork, n))
                continue
            program.at_most(add([share, *flags[:n]]), {ONE: 1}, "as_is", name)
            if isinstance(body, Window):
                ends[n] = self._window(body, flags[n:], start, share, (*fork, n))
            else:
                ends[n] = self.lay(body, start, share, (*fork, n))
        return self._join(shares, ends, fork)

    def _window(self, window: Window, late: list[Sum], start: int, used: Sum, fork: Fork) -> int:
        """Each pattern has a branch for at once, one for the deadline, and one per step late."""
        if (found := patterns(self._mission, window.body)) is None:
            raise UnsuitedError
        program, opens, each_has = self._program, start + window.opens, len(late) + 2
        if fork in self._fixed:
            number, mode = divmod(self._fixed[fork], each_has)
            each, due = found[number], start + window.closes + 1
            end = due + mode - 1 if mode else opens + each.length
            first = end - each.length
            if first < opens + bool(mode) or end > due + len(late):
                program.at_most(used, {}, "too_short", *fork)
                return start + 1
            if end > due:
                program.at_most(used, late[end - due - 1], "late", *fork)
            if mode and not any(offset for _, offset, _ in each.holds):
                self._demands[first - 1].append((Not(all_of(c for c, _, _ in each.holds)), used))
            return self._demand(each, first, used)
        end, shares = start + window.closes + len(late) + 1, self._split(len(found), used, fork)
        for (number, share), each in zip(shares.items(), found, strict=True):
            if (first := end - each.length) < opens:
                program.at_most(share, {}, "too_short", *fork)
                continue
            self._demand(each, first, share)
            name, branch = program.names[next(iter(share))], number * each_has + 1
            attempts = each, range(opens, first - len(late))
            self.branchings.append(
                Branching(name, fork, len(found) * each_has, branch, bool(late), attempts)
            )
        return end

    def close(self) -> Model:
        program, team, machines = self._program, self._team, self._mission.machines
        letters = Letters(program, team, machines, {})
        for step, cases in sorted(self._demands.items()):
            letters.demand(step, cases)
        for m, machine in enumerate(machines):
            if not is_memoryless(machine):
                self._run_machine(letters, m, machine)
        letters.close()
        team.close()
        if any(place in self._roadmap.opens for place in self._roadmap.robots):
            program.at_most({ONE: 1}, {}, "starts_kept_out")
        bounding = not (self._cautious or self._fixed)
        return Model(program, team.decoder("pinned", self._mission, bounding=bounding))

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
