"""Dropping the parts of an automaton that no accepted word uses."""

from msgspec.structs import replace

from twtlc.ir.automaton import Automaton, Removal
from twtlc.ir.reach import reachable


def trim(automaton: Automaton, *, record: bool = False) -> Automaton:
    """Keep what lies on a path from start to accept. With `record`, list the rest as removed."""
    reached = reachable([automaton.start], ((t.source, t.target) for t in automaton.transitions))
    useful = reachable([automaton.accept], ((t.target, t.source) for t in automaton.transitions))
    alive = (reached & useful) | {automaton.start, automaton.accept}
    kept, removed = [], list(automaton.removed)
    for transition in automaton.transitions:
        if transition.source not in reached:
            removed.append(Removal(transition, "nothing leads here any more"))
        elif transition.target not in useful:
            removed.append(Removal(transition, "the mission cannot finish from there"))
        else:
            kept.append(transition)
    states = {state: text for state, text in automaton.states.items() if state in alive}
    trimmed = replace(automaton, states=states, transitions=tuple(kept))
    if not record:
        return trimmed
    dead = {state: text for state, text in automaton.states.items() if state not in alive}
    return replace(trimmed, removed=tuple(removed), removed_states=automaton.removed_states | dead)
