"""Pass 2: the formula as minimal deterministic automata, one for each top-level conjunct.

Each automaton accepts a word exactly if its conjunct finishes on the word's last letter. Task
rules are flags that guards read like labels, so a chain of relaxable tasks stays linear in size.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

from twtlc.ir.automaton import Automaton, Dfa, Guard, Transition
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import And, Formula
from twtlc.ir.mission import Mission
from twtlc.ir.text import shorten, show
from twtlc.limits import require, tick
from twtlc.passes.bdd import Diagrams, Node
from twtlc.passes.derivatives import DONE, Terms

State = TypeVar("State", bound=Hashable)


def dfa(mission: Mission, *, whole: bool = False) -> Dfa:
    """Translate a mission's formula. With `whole`, into a single automaton."""
    choices = task_choices(mission)
    terms = Terms(mission, choices)
    conjuncts: list[Formula] = [mission.formula] if whole else mission.flatten(mission.formula, And)
    automata, states = [], 0
    for start, conjunct in {terms.of(conjunct): conjunct for conjunct in conjuncts}.items():
        name = shorten(show(conjunct), 300)
        automata.append(minimal(name, start, DONE, terms.moves, terms.text, terms.diagrams))
        states += len(automata[-1].states)
        require("states", states, f"the automata have {states:,} states")
    return Dfa(automata=tuple(automata), choices=tuple(choices.values()), mission=mission)


def minimal(
    name: str,
    start: State,
    accept: State,
    moves: Callable[[State], dict[State, Node]],
    describe: Callable[[State], str],
    diagrams: Diagrams,
) -> Automaton:
    """The minimal automaton for an acyclic deterministic one.

    From the accepting end, each state is replaced by the first with the same guards to the same
    states. By induction, two states accept the same words exactly if they are merged.
    """
    classes: dict[State, int | None] = {accept: 0}
    known: dict[tuple[tuple[int, Node], ...], int] = {(): 0}
    members = [accept]
    stack = [start]
    while stack:
        state = stack[-1]
        if state in classes:
            stack.pop()
            continue
        out = moves(state)
        if waiting := [target for target in out if target not in classes]:
            stack += waiting
            continue
        merged: dict[int, Node] = {}
        for target, guard in out.items():
            if (to := classes[target]) is not None:
                merged[to] = diagrams.join(merged[to], guard) if to in merged else guard
        number = known.setdefault(tuple(sorted(merged.items())), len(known)) if merged else None
        classes[state] = number
        if number == len(members):
            members.append(state)
        if not len(classes) % 512:
            tick()
            require("states", len(classes), "the automaton's states keep growing")
    first = classes[start]
    if first is None:
        return Automaton(name, 0, 1, {0: describe(start), 1: "done"}, ())
    members[first] = start
    edges = list(known)
    order, seen = [first], {first, 0}
    for number in order:
        order += [to for to, _ in edges[number] if to not in seen]
        seen.update(to for to, _ in edges[number])
    ids = {number: position for position, number in enumerate([*order, 0])}
    nodes = {node for out in edges for _, node in out}
    guards = {node: Guard(diagrams.condition(node)) for node in nodes}
    transitions = [
        Transition(ids[n], ids[to], guards[node]) for n in order for to, node in edges[n]
    ]
    states = {position: describe(members[number]) for number, position in ids.items()}
    return Automaton(name, 0, ids[0], states, tuple(transitions))
