"""Rows that make conditions hold of each step's credited letter: what is observed, after edits."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

from twtlc.encodings.team import Team
from twtlc.ir.automaton import Automata, Choice
from twtlc.ir.base import total
from twtlc.ir.formula import (
    And,
    Constant,
    Formula,
    Label,
    Literal,
    Not,
    Or,
    children,
    labels_in,
    literals_in,
)
from twtlc.ir.model import ONE, Program, Sum, add, minus
from twtlc.ir.rules import Edit, Machine


def flag_values(program: Program, choices: Iterable[Choice]) -> dict[str, Sum]:
    """A binary for each flag, priced so that an option's flags add up to its price."""
    flags: dict[str, Sum] = {}
    for choice in choices:
        picks, before, paid = [], None, 0.0
        for option in sorted(choice.options, key=lambda option: option.late):
            price = total([option.penalty, -paid])
            flags[option.flag] = flag = {program.variable("pick", option.flag, penalty=price): 1.0}
            if before:
                program.at_most(flag, before, "later", option.flag)
            else:
                picks.append(flag)
            if option.late:
                before, paid = flag, option.penalty
        program.at_most(add(picks), {ONE: 1}, "one_rule", choice.task)
    return flags


def needs(
    program: Program, cases: Iterable[tuple[Formula, Sum]], about: object, *, whole: bool = False
) -> list[tuple[Literal, Sum]]:
    """Literals, each with an amount, that make a case's condition hold if its amount is 1.

    At most one case has amount 1. A disjunction splits the amount among its parts. Any share
    above 0 forces a literal whose value is whole, so shares need to be `whole` only otherwise.
    """

    def split(condition: Formula, amount: Sum, positive: bool) -> Iterator[tuple[Literal, Sum]]:
        parts = children(condition)
        if isinstance(condition, Label):
            yield Literal(condition.name, positive), amount
        elif isinstance(condition, Constant):
            if condition.value != positive:
                program.at_most(amount, {}, "never", about)
        elif isinstance(condition, Not):
            yield from split(parts[0], amount, not positive)
        elif isinstance(condition, And) == positive:
            for part in parts:
                yield from split(part, amount, positive)
        else:
            shares: list[Sum] = [{program.variable("term", about, integer=whole): 1} for _ in parts]
            program.equal(add(shares), amount, "some_term", about)
            for part, share in zip(parts, shares, strict=True):
                yield from split(part, share, positive)

    groups: dict[tuple[Literal, int], list[Sum]] = defaultdict(list)
    for condition, amount in cases:
        # Cases exclude each other, and so do the alternatives of one: their amounts add up.
        seen: Counter[Literal] = Counter()
        adds_up = _reads_once(condition)
        for literal, share in split(condition, amount, True):
            groups[literal, seen[literal]].append(share)
            seen[literal] += not adds_up
    return [(literal, add(shares)) for (literal, _), shares in groups.items()]


def _reads_once(condition: Formula) -> bool:
    """Whether `condition` is one or more alternatives that each name a literal at most once."""
    terms = [
        literals_in(t) for t in (condition.parts if isinstance(condition, Or) else [condition])
    ]
    return all(len(set(term)) == len(term) for term in terms)


def can_hold(
    condition: Formula, possible: Callable[[Literal], bool], positive: bool = True
) -> bool:
    """False if `condition` fails whenever only `possible` literals are true."""
    if isinstance(condition, Label):
        return possible(Literal(condition.name, positive))
    if isinstance(condition, Constant):
        return condition.value == positive
    positive ^= isinstance(condition, Not)
    combine = all if isinstance(condition, And) == positive else any
    return combine(can_hold(part, possible, positive) for part in children(condition))


def required_labels(condition: Formula, *, positive: bool) -> list[str]:
    """The labels that `condition` cannot hold without, or if not `positive`, cannot hold with."""
    return [x for x in labels_in(condition) if not can_hold(condition, Literal(x, positive).__ne__)]


def crediting_edits(machines: Sequence[Machine]) -> dict[Literal, list[tuple[int, int]]]:
    """For each literal, the edits that credit it, as numbers of a machine and of its edit."""
    found: dict[Literal, list[tuple[int, int]]] = {}
    for m, machine in enumerate(machines):
        for number, edit in enumerate(machine.edits):
            for literal in edit.credit:
                found.setdefault(literal, []).append((m, number))
    return found


def propositions_read(source: Automata) -> list[str]:
    """What guards and edits read of the observed letter."""
    flags = {option.flag for choice in source.choices for option in choice.options}
    guards = {t.guard for automaton in source.automata for t in automaton.transitions}
    read = {literal.label for guard in guards for literal in guard.literals} - flags
    read.update(x for m in source.machines for edit in m.edits for x in labels_in(edit.when))
    return sorted(read)


def is_memoryless(machine: Machine) -> bool:
    """Whether a machine has one state and can idle there, as a one-step rule does."""
    return len(machine.states()) == 1 and machine.is_optional()


class Letters:
    """Joins what is demanded at each step to the team's positions and the machines' edits."""

    def __init__(
        self, program: Program, team: Team, machines: Sequence[Machine], flags: dict[str, Sum]
    ) -> None:
        self._program, self._team, self._machines, self._flags = program, team, machines, flags
        self._crediting = crediting_edits(machines)
        self._taken: list[dict[tuple[int, int], Sum]] = [{} for _ in machines]
        self._counted: list[list[Sum]] = [[] for _ in machines]

    def _observable(self, literal: Literal, step: int) -> bool:
        return self._team.roadmap.possible(literal, step)

    def _can_take(self, edit: Edit, step: int) -> bool:
        return can_hold(edit.when, lambda literal: self._observable(literal, step))

    def can_hold(self, condition: Formula, step: int) -> bool:
        """False if no robot can be far enough by `step` for `condition` to be credited."""

        def possible(literal: Literal) -> bool:
            if literal.label in self._flags or self._observable(literal, step):
                return True
            ways = self._crediting.get(literal, ())
            return any(self._can_take(self._machines[m].edits[n], step) for m, n in ways)

        return can_hold(condition, possible)

    def demand(self, step: int, cases: Iterable[tuple[Formula, Sum]]) -> None:
        """Each condition holds at `step` if its amount is 1. At most one amount is."""
        for literal, amount in needs(self._program, cases, step):
            self._credit(literal, step, amount)

    def _credit(self, literal: Literal, step: int, amount: Sum) -> None:
        program, about = self._program, (_name(literal), step)
        if literal.label in self._flags:
            flag = self._flags[literal.label]
            program.at_most(
                amount, flag if literal.positive else minus({ONE: 1}, flag), "need", *about
            )
            return
        helps = [self.edit(m, number, step) for m, number in self._crediting.get(literal, ())]
        supply = add([self._team.observed(literal, step), *helps])
        if supply.get(ONE, 0) < 1 or min(supply.values()) < 0:  # A negated event is 1 - a sum.
            program.at_most(amount, supply, "need", *about)
        for m, number in self._crediting.get(~literal, ()):
            program.at_most(add([amount, self.edit(m, number, step)]), {ONE: 1}, "keep", *about)

    def edit(self, m: int, number: int, step: int) -> Sum:
        """Whether machine `m` takes one of its edits at `step`."""
        if (step, number) not in self._taken[m]:
            machine, program = self._machines[m], self._program
            edit = machine.edits[number]
            taken: Sum = {}
            if self._can_take(edit, step):
                taken = {
                    program.variable("edit", machine.text, number, step, penalty=edit.penalty): 1
                }
                for literal, share in needs(program, [(edit.when, taken)], step):
                    program.at_most(
                        share, self._team.observed(literal, step), "when", _name(literal), step
                    )
                self.count(m, edit, taken)
            self._taken[m][step, number] = taken
        return self._taken[m][step, number]

    def count(self, m: int, edit: Edit, taken: Sum) -> None:
        """Count an edit against its machine's limit, if it counts."""
        if edit.counted:
            self._counted[m].append(taken)

    def close(self) -> None:
        """Require one edit per machine and step, the limits, and no label forced both ways."""
        program = self._program
        forcing: dict[tuple[Literal, int], list[Sum]] = defaultdict(list)
        for machine, taken, counted in zip(self._machines, self._taken, self._counted, strict=True):
            by_step = defaultdict(list)
            for (step, number), value in taken.items():
                by_step[step].append(value)
                for literal in machine.edits[number].credit:
                    forcing[literal, step].append(value)
            for step, values in by_step.items():
                if len(values) > 1 and is_memoryless(machine):
                    program.at_most(add(values), {ONE: 1}, "one_edit", machine.text, step)
            if machine.limit is not None:
                program.at_most(add(counted), {ONE: machine.limit}, "limit", machine.text)
        for (literal, step), values in forcing.items():
            for pair in (
                product(values, forcing.get((~literal, step), ())) if literal.positive else ()
            ):
                program.at_most(add(pair), {ONE: 1}, "one_way", literal.label, step)


def _name(literal: Literal) -> str:
    return literal.label if literal.positive else f"not_{literal.label}"
