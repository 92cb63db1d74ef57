"""Pass 3: the relaxed automaton, which is the DFA times the edit machines.

Multiplying out one-step rules is exponential: twelve labels with a stand-in each give 4,096 ways
to take one edge. So by default the product stays factored, and each machine lists the priced ways
to credit a literal. `expand` gives the paper's explicit automaton over observed letters.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twtlc.automata.bdd import ALWAYS, Diagrams, Node
from twtlc.automata.conditions import with_values
from twtlc.automata.minimal import minimal
from twtlc.automata.trim import trim
from twtlc.errors import InputError
from twtlc.ir.automaton import Automata, Automaton, Dfa, Guard, Product, Transition
from twtlc.ir.base import total
from twtlc.ir.formula import Literal, labels_in
from twtlc.ir.rules import Machine
from twtlc.ir.text import shorten
from twtlc.limits import require, tick

Modes = tuple[tuple[str, int], ...]
"""Each machine's state, and how much of its limit it has used."""


def product(source: Automata, *, whole: bool = False, expand: bool = False) -> Product:
    """Join the machines to the automata. `whole` joins the conjuncts, and `expand` implies it.

    A machine that may stay unused and credits nothing that a guard reads is left out.
    """
    automata = source.automata
    read = {x.label for a in automata for g in {t.guard for t in a.transitions} for x in g.literals}
    machines = source.machines + (source.mission.machines if isinstance(source, Dfa) else ())
    machines = tuple(
        machine
        for machine in machines
        if not machine.is_optional()
        or any(literal.label in read for edit in machine.edits for literal in edit.credit)
    )
    diagrams = Diagrams(_label_order(source.mission.propositions, machines))
    if (whole or expand) and len(automata) > 1:
        if any(t.penalty for automaton in automata for t in automaton.transitions):
            raise InputError("automata with penalties of their own cannot be joined into one")
        automata = (_join(automata, diagrams),)
    if expand and machines:
        automata, machines = (_Expansion(automata[0], machines, diagrams).automaton(),), ()
    return Product(
        automata=automata,
        machines=machines,
        choices=source.choices,
        edited=source.edited,
        mission=source.mission,
    )


def _label_order(labels: list[str], machines: tuple[Machine, ...]) -> list[str]:
    """Each label with its stand-ins next to it. Far apart, they make diagrams exponential."""
    stand_ins: dict[str, list[str]] = defaultdict(list)
    for edit in (edit for machine in machines for edit in machine.edits):
        for literal in edit.credit:
            stand_ins[literal.label] += labels_in(edit.when)
    return list(dict.fromkeys(each for label in labels for each in (label, *stand_ins[label])))


def _join(automata: tuple[Automaton, ...], diagrams: Diagrams) -> Automaton:
    """The automaton that accepts when the last of `automata` does."""
    leaving = [automaton.leaving() for automaton in automata]
    nodes = {t.guard: diagrams.of(t.guard.condition) for a in automata for t in a.transitions}

    def moves(states: tuple[int, ...]) -> dict[tuple[int, ...], Node]:
        cases: dict[tuple[int, ...], Node] = {(): ALWAYS}
        for automaton, out, state in zip(automata, leaving, states, strict=True):
            own = [(t.target, nodes[t.guard]) for t in out[state]]
            own = [(state, ALWAYS)] if state == automaton.accept else own
            require("states", len(cases) * len(own) * 4, "one state's transitions keep growing")
            before, cases = cases, {}
            for targets, guard in before.items():
                for target, also in own:
                    if both := diagrams.meet(guard, also):
                        key = (*targets, target)
                        cases[key] = diagrams.join(cases.get(key, 0), both)
        work[0] += len(cases)
        tick()
        require("states", work[0] // 10, "the joined automaton keeps growing")
        return cases

    def describe(states: tuple[int, ...]) -> str:
        left = [a.states[s] for a, s in zip(automata, states, strict=True) if s != a.accept]
        return shorten(" & ".join(f"({t})" if left[1:] else t for t in left), 300) or "done"

    work = [0]
    name = shorten(" & ".join(f"({automaton.name})" for automaton in automata), 300)
    start, accept = zip(*[(a.start, a.accept) for a in automata], strict=True)
    return minimal(name, start, accept, moves, describe, diagrams)


class _Way(NamedTuple):
    """One edit from each machine, taken together."""

    modes: Modes
    when: Node
    credit: frozenset[Literal]
    penalty: float
    rules: tuple[str, ...]


class _Expansion:
    """The explicit product of one automaton and the machines."""

    def __init__(self, dfa: Automaton, machines: tuple[Machine, ...], diagrams: Diagrams) -> None:
        self._dfa, self._machines, self._diagrams = dfa, machines, diagrams
        self._known: dict[tuple[Guard, Modes], list[tuple[_Way, Guard]]] = {}

    def automaton(self) -> Automaton:
        dfa, leaving = self._dfa, self._dfa.leaving()
        start = dfa.start, tuple((machine.start, 0) for machine in self._machines)
        ids, queue = {start: 0}, [start]
        transitions: list[Transition] = []
        for state, modes in queue:
            tick()
            require("states", len(transitions) // 5, "the expanded product keeps growing")
            for edge in leaving[state]:
                for way, guard in self._ways(edge.guard, modes):
                    pair = edge.target, way.modes
                    if edge.target == dfa.accept:
                        ends = zip(self._machines, way.modes, strict=True)
                        if any(mode not in machine.accept for machine, (mode, _) in ends):
                            continue
                        pair = dfa.accept, ()
                    if pair not in ids:
                        ids[pair] = len(ids)
                        queue.append(pair)
                    penalty = total([way.penalty, edge.penalty])
                    source = ids[state, modes]
                    transitions.append(Transition(source, ids[pair], guard, penalty, way.rules))
        accept = ids.setdefault((dfa.accept, ()), len(ids))
        states = {number: self._describe(*pair) for pair, number in ids.items()}
        return trim(Automaton(dfa.name, 0, accept, states, tuple(transitions)))

    def _describe(self, state: int, modes: Modes) -> str:
        shown = [
            mode + ("" if machine.limit is None else f", {used} of {machine.limit} used")
            for machine, (mode, used) in zip(self._machines, modes, strict=False)
            if machine.limit is not None or len(machine.states()) > 1
        ]
        return " ‖ ".join([self._dfa.states[state], *shown])

    def _ways(self, guard: Guard, modes: Modes) -> list[tuple[_Way, Guard]]:
        """The ways to take an edge, each with the observed letters on which it is the cheapest."""
        if (guard, modes) not in self._known:
            diagrams, found = self._diagrams, []
            covered: dict[Modes, Node] = defaultdict(int)
            for way in sorted(self._combine(guard, modes), key=lambda w: (w.penalty, len(w.rules))):
                tick()
                forced = {literal.label: literal.positive for literal in way.credit}
                letters = diagrams.meet(way.when, diagrams.of(with_values(guard.condition, forced)))
                # A way that only takes letters which cheaper ways take adds nothing.
                if diagrams.meet(letters, diagrams.negate(covered[way.modes])):
                    covered[way.modes] = diagrams.join(covered[way.modes], letters)
                    found.append((way, Guard(diagrams.condition(letters))))
            self._known[guard, modes] = found
        return self._known[guard, modes]

    def _combine(self, guard: Guard, modes: Modes) -> list[_Way]:
        ways = [_Way((), ALWAYS, frozenset(), 0.0, ())]
        for machine, mode in zip(self._machines, modes, strict=True):
            tick()
            own = list(self._edits(machine, *mode, guard))
            require("states", len(ways) * len(own), "the ways to take one edge keep growing")
            before, ways = ways, []
            for way in before:
                for edit in own:
                    when = self._diagrams.meet(way.when, edit.when)
                    if when and not any(~literal in way.credit for literal in edit.credit):
                        penalty = total([way.penalty, edit.penalty])
                        credit, rules = way.credit | edit.credit, way.rules + edit.rules
                        ways.append(_Way(way.modes + edit.modes, when, credit, penalty, rules))
            ways = self._distinct(ways)
        return ways

    def _distinct(self, ways: list[_Way]) -> list[_Way]:
        """Without each way whose letters are all taken by cheaper ways to the same effect."""
        diagrams, kept = self._diagrams, []
        covered: dict[tuple[Modes, frozenset[Literal]], Node] = defaultdict(int)
        for way in sorted(ways, key=lambda w: (w.penalty, len(w.rules))):
            key = way.modes, way.credit
            if diagrams.meet(way.when, diagrams.negate(covered[key])):
                covered[key] = diagrams.join(covered[key], way.when)
                kept.append(way)
        return kept

    def _edits(self, machine: Machine, mode: str, used: int, guard: Guard) -> Iterator[_Way]:
        edits = [edit for edit in machine.edits if edit.source == mode]
        can_idle = any(edit.is_idle() for edit in edits)
        for edit in edits:
            count = used + (edit.counted and machine.limit is not None)
            if count > (machine.limit or 0):
                continue
            # Staying put to credit nothing that the guard asks for is no better than idling.
            helps = not guard.literals.isdisjoint(edit.credit)
            if can_idle and edit.target == mode and not helps and not edit.is_idle():
                continue
            rules = (machine.text,) if edit.credit or edit.penalty else ()
            when = self._diagrams.of(edit.when)
            yield _Way(((edit.target, count),), when, frozenset(edit.credit), edit.penalty, rules)
