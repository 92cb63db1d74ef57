"""Automata in the Hanoi Omega-Automata format.

HOA has no finite words, so the accepting state loops on every letter: an infinite word is accepted
if a prefix of it is. HOA has no weights either, so penalties are comments.
"""

from twtlc.ir.automaton import Automata, Automaton
from twtlc.ir.base import number
from twtlc.ir.formula import And, Constant, Formula, Label, Not, children, labels_in


def write_hoa(artifact: Automata) -> str:
    """One HOA automaton after another, for each conjunct."""
    return "".join(map(_automaton, artifact.automata))


def _automaton(automaton: Automaton) -> str:
    guards = dict.fromkeys(transition.guard for transition in automaton.transitions)
    labels = sorted({label for guard in guards for label in labels_in(guard.condition)})
    atoms = {label: index for index, label in enumerate(labels)}
    texts = {guard: _expression(guard.condition, atoms) for guard in guards}
    ids = {state: index for index, state in enumerate(automaton.states)}
    lines = [
        "HOA: v1",
        f"name: {_string(automaton.name)}",
        f"States: {len(ids)}",
        f"Start: {ids[automaton.start]}",
        " ".join([f"AP: {len(labels)}", *map(_string, labels)]),
        "acc-name: Buchi",
        "Acceptance: 1 Inf(0)",
        "properties: trans-labels explicit-labels state-acc",
        "--BODY--",
    ]
    for state, leaving in automaton.leaving().items():
        header = f"State: {ids[state]} {_string(automaton.states[state])}"
        lines += [f"{header} {{0}}", f"[t] {ids[state]}"] if state == automaton.accept else [header]
        for edge in leaving:
            penalty = f" /* penalty {number(edge.penalty)} */" if edge.penalty else ""
            lines.append(f"[{texts[edge.guard]}] {ids[edge.target]}{penalty}")
    return "\n".join([*lines, "--END--", ""])


def _expression(condition: Formula, atoms: dict[str, int]) -> str:
    if isinstance(condition, Constant):
        return "t" if condition.value else "f"
    if isinstance(condition, Label):
        return str(atoms[condition.name])
    parts = [_expression(part, atoms) for part in children(condition)]
    if isinstance(condition, Not):
        return f"!{parts[0]}"
    return f"({(' & ' if isinstance(condition, And) else ' | ').join(parts)})"


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
