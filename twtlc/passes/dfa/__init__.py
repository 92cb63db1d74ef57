"""Pass 2: the formula as minimal deterministic automata, one for each top-level conjunct.

Each automaton accepts a word exactly if its conjunct finishes on the word's last letter. Task
rules are flags that guards read like labels, so a chain of relaxable tasks stays linear in size.
"""

from twtlc.automata.minimal import minimal
from twtlc.ir.automaton import Dfa
from twtlc.ir.choices import task_choices
from twtlc.ir.formula import And, Formula
from twtlc.ir.mission import Mission
from twtlc.ir.text import shorten, show
from twtlc.limits import require
from twtlc.passes.dfa.derivatives import DONE, Terms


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
