"""Minimizing an acyclic deterministic automaton."""

from collections.abc import Callable, Hashable
from itertools import pairwise
from typing import TypeVar

from twtlc.automata.bdd import Diagrams, Node
from twtlc.ir.automaton import Automaton, Guard, Transition
from twtlc.limits import current, require, tick

State = TypeVar("State", bound=Hashable)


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
    leaving = _explore(start, accept, moves)
    classes: dict[State, int | None] = {accept: 0}
    known: dict[tuple[tuple[int, Node], ...], int] = {(): 0}
    members = [accept]
    stack = [start]
    while stack:
        state = stack[-1]
        if state in classes:
            stack.pop()
            continue
        out = leaving[state]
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


def _explore(
    start: State, accept: State, moves: Callable[[State], dict[State, Node]]
) -> dict[State, dict[State, Node]]:
    """The moves of every state, breadth first, so that exponential growth shows early.

    Layers that have grown steadily are taken to go on so for half as many again.
    """
    leaving: dict[State, dict[State, Node]] = {accept: {}}
    layer, widths = [start], []
    while layer:
        widths.append(len(layer))
        expected = len(leaving) + len(layer)
        if expected > current().states / 50 and (ahead := min(len(widths) // 2, 20)) > 2:
            last = widths[-4:]
            growth = min(wider / narrower for narrower, wider in pairwise(last))
            if growth > 1.2:
                expected += int(sum(len(layer) * growth**n for n in range(1, ahead + 1)))
        require("states", expected, "the automaton's states keep growing")
        for state in layer:
            leaving[state] = moves(state)
            if not len(leaving) % 256:
                tick()
        layer = list({to: None for state in layer for to in leaving[state] if to not in leaving})
    return leaving
