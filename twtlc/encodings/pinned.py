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

The past cannot be stretched. So each fork in it must be fixed before there is a model: a choice to
one alternative, and a window to an attempt that began in the past, or to any that begins later.

A `while` condition is left out, and the clock is charged only for the shortest that the formula
can be. Both can only lower the bound.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from twtlc.encodings.letters import Letters, flag_values, is_memoryless
from twtlc.encodings.patterns import Pattern, pattern, patterns
from twtlc.encodings.roadmap import Roadmap
from twtlc.encodings.team import Team
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import Formula, Or, Task, Then, While, Window, holds, labels_in, literals_in
from twtlc.ir.model import ONE, Model, Program, Sum, add, minus
from twtlc.ir.rules import Machine, ReplaceRule
from twtlc.limits import tick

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


class OpenForkError(Exception):
    """A fork in the past has to be fixed first, to one of `branches`."""

    def __init__(self, fork: Fork, branches: Sequence[int]) -> None:
        self.fork, self.branches = fork, branches


def encode(
    roadmap: Roadmap, formula: Formula, fixed: Mapping[Fork, int], *, bounding: bool = True
) -> tuple[Model, list[Branching]]:
    """The relaxed model of a chain's plans that take the `fixed` branches, and its open forks.

    It is not `bounding` if the roadmap leaves plans out.
    """
    chain = Chain(roadmap, formula, fixed)
    return chain.close(bounding=bounding and not fixed), chain.branchings


def suspects(branchings: list[Branching], word: Sequence[Set[str]]) -> list[Branching]:
    """The branchings that may be why `word` is no plan, each with the branch to try first."""

    def succeeds(each: Pattern, start: int) -> bool:
        tick()
        return all(holds(condition, word[step]) for condition, step in each.steps(start))

    found = []
    for branching in branchings:
        if branching.attempts and any(
            succeeds(branching.attempts[0], s) for s in branching.attempts[1]
        ):
            found.append(branching._replace(branch=branching.branch - 1))
        elif branching.padded:
            found.append(branching)
    return found


class Chain:
    """A chain laid out over steps. `close` makes the model."""

    def __init__(self, roadmap: Roadmap, formula: Formula, fixed: Mapping[Fork, int]) -> None:
        self._mission = mission = roadmap.fleet.mission
        self._roadmap, self._fixed = roadmap, fixed
        self._past = mission.past.step if mission.past else -1
        self._program = Program(mission.weight)
        self.team = Team(self._program, roadmap, exact=False)
        self._letters = Letters(self._program, self.team, mission.machines, {})
        self._choices = task_choices(mission)
        self._flags = flag_values(self._program, self._choices.values())
        self.demands: dict[int, list[tuple[Formula, Sum]]] = defaultdict(list)
        """The conditions that each step has to meet, each if its amount is 1."""
        self.branchings: list[Branching] = []
        self.drops_while = False
        self._followed: set[Fork] = set()
        self._lay(formula, 0, {ONE: 1}, ())

    def is_followed(self, fork: Fork) -> bool:
        """Whether anything starts after a fork has finished."""
        return any(fork[:length] in self._followed for length in range(len(fork) + 1))

    def _lay(
        self, formula: Formula, start: int, used: Sum, fork: Fork, late: Sequence[Sum] = ()
    ) -> int:
        """Lay out `formula` from `start`, to hold if `used` is 1. Returns the step after it.

        `late` has a flag for each step by which its windows may be late.
        """
        formula = self._mission.resolve(formula)
        if isinstance(formula, Window):
            return self._window(formula, late, start, used, fork)
        if found := pattern(self._mission, formula):
            return self._demand(found, start, used)
        if isinstance(formula, Then):
            self._followed.update((*fork, number) for number in range(len(formula.parts) - 1))
            for number, part in enumerate(formula.parts):
                start = self._lay(part, start, used, (*fork, number))
            return start
        if isinstance(formula, Or):
            parts, shares = formula.parts, self._choose(len(formula.parts), start, used, fork)
            ends = {n: self._lay(parts[n], start, x, (*fork, n), late) for n, x in shares.items()}
            return self._join(shares, ends, fork)
        if isinstance(formula, While):
            self.drops_while = True
            return self._lay(formula.body, start, used, fork, late)
        assert isinstance(formula, Task)
        return self._task(formula.name, start, used, fork)

    def _demand(self, each: Pattern, start: int, used: Sum) -> int:
        for step in range(each.length):
            self.demands[start + step].append((each.at(step), used))
        return start + each.length

    def _choose(self, count: int, start: int, used: Sum, fork: Fork) -> dict[int, Sum]:
        if start <= self._past:
            return {self._settle(fork, range(count)): used}
        return self._split(count, used, fork)

    def _settle(self, fork: Fork, branches: Sequence[int]) -> int:
        """The branch that a fork in the past takes."""
        if fork not in self._fixed and len(branches) != 1:
            raise OpenForkError(fork, branches)
        return self._fixed.get(fork, branches[0])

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
        program, body = self._program, self._mission.tasks[name]
        flags = [self._flags[option.flag] for option in self._choices[name].options]
        swaps = [rule for rule in self._mission.task_rules[name] if isinstance(rule, ReplaceRule)]
        shares, ends = self._choose(len(swaps) + 1, start, used, fork), {}
        for n, share in shares.items():
            if n < len(swaps):
                program.at_most(share, flags[n], "swap", name)
                ends[n] = self._lay(swaps[n].formula, start, share, (*fork, n))
                continue
            program.at_most(add([share, *flags[:n]]), {ONE: 1}, "as_is", name)
            ends[n] = self._lay(body, start, share, (*fork, n), flags[n:])
        return self._join(shares, ends, fork)

    def _window(
        self, window: Window, late: Sequence[Sum], start: int, used: Sum, fork: Fork
    ) -> int:
        """Each pattern has a branch for at once, one for the deadline, and one per step late."""
        found, program = patterns(self._mission, window.body), self._program
        assert found is not None
        opens, due, each_has = start + window.opens, start + window.closes + 1, len(late) + 2

        def attempt(each: Pattern, first: int, *, at_once: bool) -> int:
            if (end := first + each.length) > due:
                program.at_most(used, late[end - due - 1], "late", *fork)
            if not at_once and (before := each.before()):
                self.demands[first - 1].append((before, used))
            return self._demand(each, first, used)

        if opens <= self._past:
            begun = self._begun(found, opens, due + len(late))
            if chosen := begun[self._settle((*fork, -1), range(len(begun)))]:
                return attempt(*chosen, at_once=chosen[1] == opens)
            opens = self._past + 1
        if fork in self._fixed:
            number, mode = divmod(self._fixed[fork], each_has)
            each = found[number]
            first = due + mode - 1 - each.length if mode else opens
            if first < opens + bool(mode) or first + each.length > due + len(late):
                program.at_most(used, {}, "too_short", *fork)
                return max(start, self._past) + 1
            return attempt(each, first, at_once=not mode)
        end, shares = due + len(late), self._split(len(found), used, fork)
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
        return max(end, self._past + 1)

    def _begun(
        self, found: list[Pattern], opens: int, due: int
    ) -> list[tuple[Pattern, int] | None]:
        """The attempts begun in the past that may be a window's first to succeed. None stands for
        all later attempts. A success that no edit can spoil rules out what ends later.
        """
        fleet, can_hold = self._roadmap.fleet, self._letters.can_hold
        spoilt = {~x for m in self._mission.machines for edit in m.edits for x in edit.credit}

        def certain(condition: Formula, step: int) -> bool:
            if step > self._past or not spoilt.isdisjoint(literals_in(condition)):
                return False
            return holds(condition, [x for x in labels_in(condition) if fleet.known(x)[step]])

        attempts = [(each, first) for first in range(opens, self._past + 1) for each in found]
        begun: list[tuple[Pattern, int] | None] = []
        for each, first in sorted(attempts, key=lambda attempt: attempt[0].length + attempt[1]):
            tick()
            if first + each.length > due or not all(can_hold(*x) for x in each.steps(first)):
                continue
            if first == opens or not (before := each.before()) or can_hold(before, first - 1):
                begun.append((each, first))
                if all(certain(*x) for x in each.steps(first)):
                    return begun
        return [*begun, None]

    def close(self, *, bounding: bool) -> Model:
        """Add the edits and the team."""
        program, team, letters, mission = self._program, self.team, self._letters, self._mission
        machines, opens = mission.machines, self._roadmap.opens
        for step, cases in sorted(self.demands.items()):
            letters.demand(step, cases)
        for m, machine in enumerate(machines):
            if not is_memoryless(machine):
                self._run_machine(letters, m, machine)
        letters.close()
        team.close()
        program.charge({ONE: mission.shortest(mission.formula)}, mission.clock_cost)
        if any(place in opens for place in self._roadmap.fleet.starts.values()):
            program.at_most({ONE: 1}, {}, "starts_kept_out")
        return Model(program, team.decoder("pinned", self._mission, bounding=bounding))

    def _run_machine(self, letters: Letters, m: int, machine: Machine) -> None:
        """The machine reads the steps of the chosen attempts, which are steps of the real plan.

        Anywhere else, it may skip a step, or take any edits unseen at their price.
        """
        program, states = self._program, machine.states()
        read = {step: add(use for _, use in cases) for step, cases in self.demands.items()}
        read[-1] = {ONE: 1}
        into: dict[str, list[Sum]] = defaultdict(list, {machine.start: [{ONE: 1}]})
        for step in [*sorted(self.demands), max(read) + 2]:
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
