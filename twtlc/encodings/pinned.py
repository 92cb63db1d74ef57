"""`pinned`: a relaxation for one chain of windows, with every phase pinned to its deadline.

A plan can be stretched until each attempt ends on its deadline, at the same cost: see
`networks.chains`. The longer word may not satisfy the mission, as phases finish as early as they
can, but it has each hold at a known step, and that is all that this model asks. So its optimum is a
lower bound, and it needs a node only at those steps. Keep-out places stay shut as long as before,
because no step has moved earlier.

Where the mission has a choice, the team freezes until the longest alternative would end, and a
window that may be late is given all its lateness for nothing. So there is one timeline, and the
LP is tight. A *fork* can be fixed to one of its branches, and between them the branches cover
every plan. A window's branches are to be done at once, or on one of its deadlines. In the
second case the letter just before the attempt fails the holds, since otherwise the attempt before
would have succeeded.

The past cannot be stretched. So each fork in it must be fixed before there is a model: a choice to
one alternative, and a window to an attempt that began in the past, or to any that begins later.

What holds throughout a window is left out, and the clock is charged only for the earliest
finish. Both can only lower the bound.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from twtlc.encodings.letters import Letters, flag_values, is_memoryless
from twtlc.encodings.roadmap import Roadmap
from twtlc.encodings.team import Team
from twtlc.ir.choices import task_choices
from twtlc.ir.model import ONE, Model, Program, Sum, add, minus
from twtlc.ir.network import Clause, Network
from twtlc.ir.rules import Machine
from twtlc.limits import tick
from twtlc.networks.chains import Chain, Fork, Phase, chain_of
from twtlc.networks.clauses import Condition, allows, condition_of


class Branching(NamedTuple):
    """What a variable that is 1 says of an open fork. A fork is named by the network's point."""

    variable: str
    fork: int
    branches: int
    branch: int
    """The branch that it stands for."""
    padded: bool
    """Whether the model gives it more time than it has."""
    attempts: tuple[Phase, range] | None = None
    """A window and its earlier starts. The branch before `branch` does it at once."""


def _before(phase: Phase) -> Condition | None:
    """What holds on the step before a successful attempt, if the attempt from there failed."""
    if any(hold.first for hold in phase.holds):
        return None
    return condition_of(phase.at(0), positive=False)


class OpenForkError(Exception):
    """A fork in the past has to be fixed first, to one of `branches`. Where a window's attempt
    began is a fork of its own, named by the negated point.
    """

    def __init__(self, fork: int, branches: Sequence[int]) -> None:
        self.fork, self.branches = fork, branches


def pinnable(network: Network) -> Chain | None:
    """The network's chain, if all else in it only forbids."""
    chain = chain_of(network)
    beside = [item.ways for item in chain.beside] if chain else []
    beside += [hold.ways for repeat in network.repeats for hold in repeat.body]
    return None if any(way.present for clause in beside for way in clause) else chain


def kept_out(network: Network, roadmap: Roadmap, *, cautious: bool = False) -> dict[int, int]:
    """The places that every plan keeps out of from now on, as under `H^100 !Hazard`, and the step
    at which each opens.

    A place is shut until a zone on it can first end, if no robot can get there before that zone
    must have begun, and no edit can credit its absence. If `cautious`, it is shut regardless, until
    the zone must have ended, which may lose plans.
    """
    fleet, opens = roadmap.fleet, dict[int, int]()
    starts = set(fleet.starts.values())
    for zone in network.zones:
        name, (_, begun), ends = (
            zone.proposition,
            network.range(zone.start),
            network.range(zone.end),
        )
        if zone.when or zone.longest_stay or len(demands := roadmap.demands(name)) != 1:
            continue
        ((region, least),) = demands
        if least != 1 or len(region.squads) < len(roadmap.squads):
            continue
        for place in dict.fromkeys(p for _, p in roadmap.spots(region, roadmap.horizon)):
            # At `now` a robot that is about to be lost still counts, so ask what was seen.
            counts = place not in starts or fleet.known(name)[fleet.now]
            if cautious and place not in starts:
                opens[place] = max(opens.get(place, 0), ends[1] + 1)
            elif (
                counts and not network.credits(name, true=False) and roadmap.soonest[place] >= begun
            ):
                opens[place] = max(opens.get(place, 0), ends[0] + 1)
    return {place: step for place, step in opens.items() if step > fleet.now}


def suspects(branchings: list[Branching], word: Sequence[Set[str]]) -> list[Branching]:
    """The branchings that may be why `word` is no plan, each with the branch to try first."""

    def holds(clause: Clause, step: int) -> bool:
        tick()
        return allows(clause, lambda name, true: (name in word[step]) == true)

    found = []
    for branching in branchings:
        phase, starts = branching.attempts or (Phase((), 1), ())
        if any(all(holds(*each) for each in phase.steps(start)) for start in starts):
            found.append(branching._replace(branch=branching.branch - 1))
        elif branching.padded:
            found.append(branching)
    return found


class Pinning:
    """A chain laid out over steps, with some forks `fixed` to a branch. `close` makes the model."""

    def __init__(
        self, network: Network, chain: Chain, roadmap: Roadmap, fixed: Mapping[int, int]
    ) -> None:
        self._network, self._roadmap, self._fixed, fleet = network, roadmap, fixed, roadmap.fleet
        self._past = fleet.now if fleet.past else -1
        self._program = Program(fleet.weight)
        self.team = Team(self._program, roadmap, exact=False)
        self._letters = Letters(self._program, self.team, network.machines, {})
        self._choices = task_choices(network.mission)
        self._flags = flag_values(self._program, self._choices.values())
        self.demands: dict[int, list[tuple[Condition, Sum]]] = defaultdict(list)
        """The conditions that each step has to meet, each if its amount is 1."""
        self.branchings: list[Branching] = []
        self._lay(chain.steps, 0, {ONE: 1})

    def _lay(self, steps: Sequence[Phase | Fork], start: int, used: Sum) -> int:
        """Lay out steps from `start`, to hold if `used` is 1. Returns the step after them."""
        for step in steps:
            if isinstance(step, Fork):
                start = self._fork(step, start, used)
            elif step.point is None:
                start = self._demand(step, start, used)
            else:
                start = self._window(step, step.point, start, used)
        return start

    def _demand(self, phase: Phase, start: int, used: Sum) -> int:
        for step in sorted({step for _, step in phase.steps(0)}):
            self.demands[start + step].append((condition_of(phase.at(step)), used))
        return start + phase.length

    def _picks(self, task: str | None, *, late: bool) -> list[Sum]:
        """The flags of a task's replacements, or one for each step by which it may be late."""
        options = self._choices[task].options if task else ()
        return [self._flags[option.flag] for option in options if bool(option.late) == late]

    def _settle(self, fork: int, branches: Sequence[int]) -> int:
        """The branch that a fork in the past takes."""
        if fork not in self._fixed and len(branches) != 1:
            raise OpenForkError(fork, branches)
        return self._fixed.get(fork, branches[0])

    def _split(self, count: int, used: Sum, fork: int) -> dict[int, Sum]:
        shares: dict[int, Sum] = {
            n: {self._program.variable("branch", fork, n): 1} for n in range(count)
        }
        self._program.equal(add(shares.values()), used, "choose", fork)
        return shares

    def _fork(self, fork: Fork, start: int, used: Sum) -> int:
        program, count, swaps = (
            self._program,
            len(fork.branches),
            self._picks(fork.task, late=False),
        )
        if start <= self._past or fork.point in self._fixed:
            shares = {self._settle(fork.point, range(count)): used}
        else:
            shares = self._split(count, used, fork.point)
        for n, share in shares.items() if swaps else ():
            if n:
                program.at_most(share, swaps[n - 1], "swap", fork.task)
            else:
                program.at_most(add([share, *swaps]), {ONE: 1}, "as_is", fork.task)
        ends = {n: self._lay(fork.branches[n], start, share) for n, share in shares.items()}
        end = max(ends.values())
        for n, (variable,) in shares.items() if len(shares) > 1 else ():
            name = program.names[variable]
            self.branchings.append(Branching(name, fork.point, count, n, ends[n] < end))
        return end

    def _window(self, phase: Phase, fork: int, start: int, used: Sum) -> int:
        """It has a branch for at once, one for the deadline, and one for each step late."""
        program, late = self._program, self._picks(phase.late, late=True)
        opens = start + phase.opens
        due = opens + phase.slack  # The last start that is not late.

        def attempt(first: int, *, at_once: bool) -> int:
            if first > due:
                program.at_most(used, late[first - due - 1], "late", fork)
            if not at_once and (before := _before(phase)):
                self.demands[first - 1].append((before, used))
            return self._demand(phase, first, used)

        if opens <= self._past:
            begun = self._begun(phase, opens, due + len(late))
            if (first := begun[self._settle(-fork, range(len(begun)))]) is not None:
                return attempt(first, at_once=first == opens)
            opens = self._past + 1
        branch = self._fixed.get(fork)
        first = due + len(late) if branch is None else due + branch - 1 if branch else opens
        if not opens + bool(branch) <= first <= due + len(late):
            program.at_most(used, {}, "too_short", fork)
            return max(start, self._past) + 1
        if branch is not None:
            return attempt(first, at_once=not branch)
        ((variable,),) = self._split(1, used, fork).values()
        attempts = phase, range(opens, due)
        name, branches = program.names[variable], len(late) + 2
        self.branchings.append(Branching(name, fork, branches, 1, bool(late), attempts))
        return self._demand(phase, first, {variable: 1})

    def _begun(self, phase: Phase, opens: int, last: int) -> list[int | None]:
        """The starts in the past of attempts that may be a window's first to succeed. None stands
        for all later ones. A success that no edit can spoil rules out those after it.
        """
        fleet, can_hold, begun = self._roadmap.fleet, self._letters.can_hold, list[int | None]()

        def certain(clause: Clause, step: int) -> bool:
            def sure(name: str, true: bool) -> bool:
                spoilt = self._network.credits(name, true=not true)
                return not spoilt and bool(fleet.known(name)[step]) == true

            return step <= self._past and allows(clause, sure)

        for first in range(opens, min(self._past, last) + 1):
            tick()
            if not all(can_hold(condition_of([c]), step) for c, step in phase.steps(first)):
                continue
            if first == opens or not (before := _before(phase)) or can_hold(before, first - 1):
                begun.append(first)
                if all(certain(*each) for each in phase.steps(first)):
                    return begun
        return [*begun, None]

    def close(self, *, bounding: bool) -> Model:
        """Add the edits and the team. It is not `bounding` if it leaves plans out."""
        program, team, letters, network = self._program, self.team, self._letters, self._network
        machines, opens, fleet = network.machines, self._roadmap.opens, self._roadmap.fleet
        for step, cases in sorted(self.demands.items()):
            letters.demand(step, cases)
        for m, machine in enumerate(machines):
            if not is_memoryless(machine):
                self._run_machine(letters, m, machine)
        letters.close()
        team.close()
        program.charge({ONE: network.range(network.finish)[0]}, fleet.clock_cost)
        if any(place in opens for place in fleet.starts.values()):
            program.at_most({ONE: 1}, {}, "starts_kept_out")
        return Model(program, team.decoder("pinned", network.mission, bounding=bounding))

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
