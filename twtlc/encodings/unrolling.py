"""An automaton unrolled over the steps, without the runs that two dominance rules make needless.

The team can freeze for free, which repeats a letter. If a run is still accepted with one of its
letters repeated, the longer run costs the same, so the shorter is not needed. Runs are of bounded
length, so some optimal run cannot be stretched any more. In a chain of windows, this leaves each
phase to finish either at once or on its deadline.

To find such runs, a node carries a *shadow*: the state that the run would be in had it repeated
its latest repeatable letter. A run whose shadow falls in with it can be stretched, and is cut.

This is sound only for a lone automaton, since another conjunct would see the extra step; only if
every machine can sit the step out; and only for a guard that no edit helps to satisfy, so that
the observed letter satisfies it unedited. The clock must be free, no battery may idle, no event
can be repeated, and the past cannot be stretched.

A second reduction drops attempts that fail. A transition is *free* if it asks for nothing. A node's
*twin* is a state that every run to the node could be in instead, had it taken only free transitions
since one that was not. A run that falls in with its twin asks for more than it has to, and is cut.
Of the longest optimal runs, one with the fewest transitions that are not free survives both.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from twtlc.ir.automaton import Automaton, Guard, Guards, Transition
from twtlc.ir.formula import And, Formula, Or
from twtlc.ir.text import show
from twtlc.limits import require, tick

Node: TypeAlias = tuple[int, int | None]
Layer: TypeAlias = list[tuple[Node, Transition, Node]]


class LongRunsError(Exception):
    """An automaton has more transitions, over all the steps, than the caller cares to encode."""


def unroll(
    source: Guards, automaton: Automaton, can_hold: Callable[[Formula, int], bool], most: float
) -> list[Layer]:
    """For each step, the transitions that an accepted run may take. Empty if there is no run."""
    leaving = automaton.leaving()
    can_freeze = len(source.automata) == 1 and all(m.can_idle() for m in source.machines)
    can_freeze &= not source.mission.clock_cost and "shipments" not in source.mission.features
    can_freeze &= not any(
        robot.idle and robot.battery is not None for robot in source.mission.robots
    )
    past = source.mission.past.step if source.mission.past else -1
    credited = {x for machine in source.machines for edit in machine.edits for x in edit.credit}
    implies = cache(_implies)

    def follow(state: int, guard: Guard) -> int | None:
        """A state that every letter of `guard` leads to for free."""
        ways = [t for t in leaving[state] if not t.penalty and implies(guard, t.guard)]
        return min(ways, key=lambda t: t.guard != guard).target if ways else None

    layers: list[Layer] = []
    free = {t.source: t.target for t in automaton.transitions if _is_free(t)}
    nodes: dict[Node, int | None] = {(automaton.start, None): None}
    size = 0
    while nodes:
        tick()
        step, layer = len(layers), []
        guards = {t.guard for state, _ in nodes for t in leaving[state]}
        possible = {guard for guard in guards if can_hold(guard.condition, step)}
        twins: dict[Node, int | None] = {}
        for node, twin in nodes.items():
            for edge in leaving[node[0]]:
                if edge.guard not in possible:
                    continue
                shadow = None if node[1] is None else follow(node[1], edge.guard)
                other = free.get(twin) if twin is not None else None
                if other is None and not _is_free(edge):
                    other = free.get(edge.source)
                if edge.target in (shadow, other):
                    continue
                if can_freeze and step > past and credited.isdisjoint(edge.guard.literals):
                    repeated = follow(edge.target, edge.guard)
                    idles = repeated is not None and _idles(leaving[repeated], edge)
                    shadow = repeated if idles else shadow
                layer.append((node, edge, head := (edge.target, shadow)))
                twins[head] = other if twins.get(head, other) == other else None
        layers.append(layer)
        size += len(layer)
        if size // 2 > most:  # Many of them lead nowhere, and are dropped below.
            raise LongRunsError
        require("variables", size // 2, "the model keeps growing")
        nodes = {head: twin for head, twin in twins.items() if head[0] != automaton.accept}
    useful: set[Node] = set()
    for layer in reversed(layers):
        layer[:] = [arc for arc in layer if arc[2] in useful or arc[2][0] == automaton.accept]
        useful = {tail for tail, _, _ in layer}
    return [layer for layer in layers if layer]


def _is_free(transition: Transition) -> bool:
    return transition.guard.text == "true" and not transition.penalty


def _idles(onward: list[Transition], edge: Transition) -> bool:
    """Whether a shadow is worth keeping: repeating a letter of a hold seldom changes nothing."""
    return bool(onward) and not any(literal.positive for literal in edge.guard.literals)


def _implies(guard: Guard, other: Guard) -> bool:
    """True only if `guard` implies `other`: each of its terms includes one of the other's."""
    wider = _terms(other.condition)
    return all(any(each <= term for each in wider) for term in _terms(guard.condition))


def _terms(condition: Formula) -> list[set[str]]:
    terms = condition.parts if isinstance(condition, Or) else [condition]
    return [{show(x) for x in (t.parts if isinstance(t, And) else [t])} - {"true"} for t in terms]
