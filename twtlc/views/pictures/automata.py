"""The automata of an artifact and its edit machines, side by side in one picture."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

from twtlc.ir.automaton import Automata, Automaton, Dfa, Guards, Transition
from twtlc.ir.formula import holds
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, Rule, StepRule
from twtlc.ir.text import plural
from twtlc.views.pictures.captions import Captions
from twtlc.views.pictures.diagram import Diagram, Kind, State
from twtlc.views.pictures.folding import abbreviated, fold_states, merged_text
from twtlc.views.pictures.machines import machine_diagram, task_rule_diagram
from twtlc.views.pictures.runs import Run, spell
from twtlc.views.pictures.style import EDIT, INK, MUTED, Line, Picture, figure, wrapped

_WIDTH = 22
_FOLDED = "Folded: a deep box holds states that differ only in the time left. Raise --fold for all."
_CUT = "Cut: only the states near the start and the run are drawn. Raise --fold for more."


class Stack(NamedTuple):
    """Several state diagrams in one picture.

    For each diagram, `tracks` has the SVG class of the box that a run is in after each step.
    """

    picture: Picture
    tracks: list[list[str]]


def draw_automata(artifact: Automata, run: Run | None, fold: int, removed: bool = False) -> Stack:
    """Every automaton, and each machine that has more than one state."""
    is_dfa = isinstance(artifact, Dfa)
    captions = Captions(artifact, credits=not is_dfa)
    paths = [run.path(each, artifact) if run else [] for each in artifact.automata]
    failures = _failures(artifact, paths, run) if run else {}
    diagrams = []
    for index, automaton in enumerate(artifact.automata):
        if index < fold or index == min(failures, default=0):
            path = paths[index] if run else None
            diagrams.append(_diagram(automaton, captions, path, fold, removed))
            diagrams[-1].failure = failures.get(index, "")
    machines = [] if is_dfa else [m for m in artifact.machines if len(m.states()) > 1]
    diagrams += [machine_diagram(machine, run) for machine in machines[:fold]]
    notes = [Line("A state shows what is left to do. A letter that no edge takes is rejected.")]
    if artifact.machines and not is_dfa:
        notes.append(Line("A by B +2: seeing B may be credited as A, for a penalty of 2.", EDIT))
    if removed:
        count = plural(sum(len(each.removed) for each in artifact.automata), "edge")
        notes.append(Line(f"The guards pass removed {count}, dotted and grey here.", MUTED))
    if any(state.folded for diagram in diagrams for state in diagram.states.values()):
        notes.append(Line(_FOLDED, MUTED))
    kind = "DFA" if is_dfa else "Simplified product" if isinstance(artifact, Guards) else "Product"
    states = plural(sum(len(each.states) for each in artifact.automata), "state")
    edges = plural(sum(len(each.transitions) for each in artifact.automata), "edge")
    count_all = len(artifact.automata) + len(machines)
    return _stack(f"{kind}: {states}, {edges}", notes, diagrams, count_all, run, fold)


def draw_rules(rules: Sequence[Rule], mission: Mission, run: Run | None, fold: int) -> Stack:
    """The machine of each step rule and `edits` block, and the choice that a task rule offers."""
    diagrams = []
    for rule in rules[:fold]:
        if isinstance(rule, ReplaceRule | LateRule):
            diagrams.append(task_rule_diagram(rule, mission))
        else:
            machine: Machine = rule.machine() if isinstance(rule, StepRule) else rule
            diagrams.append(machine_diagram(machine, run))
    notes = [Line("A machine takes one edge at each step, and must end in a double box.")]
    notes = notes if any(isinstance(rule, StepRule | Machine) for rule in rules) else []
    return _stack(plural(len(rules), "rule"), notes, diagrams, len(rules), run, fold)


def _stack(
    title: str, notes: list[Line], diagrams: list[Diagram], count: int, run: Run | None, fold: int
) -> Stack:
    if sum(diagram.cut(fold) for diagram in diagrams):
        notes.append(Line(_CUT, MUTED))
    failing = next((diagram for diagram in diagrams if diagram.failure), None)
    shown: list[Diagram] = []
    for diagram in diagrams:
        if sum(len(each.states) for each in shown) < 5 * fold or diagram is failing:
            shown.append(diagram)
    if len(shown) < count:
        notes.append(Line(f"Only {len(shown)} of {count:,} are drawn. Raise --fold.", MUTED))
    notes += run.notes() if run else []
    picture = figure(title, notes, rankdir="LR", ranksep="0.35", nodesep="0.3", nslimit="20")
    # Left to right, dot stacks clusters from the bottom up.
    tracks = [shown[n].add_to(picture, f"d{n}", 4 * fold) for n in reversed(range(len(shown)))]
    return Stack(picture, tracks[::-1])


def _diagram(
    automaton: Automaton,
    captions: Captions,
    path: list[Transition] | None,
    fold: int,
    removed: bool,
) -> Diagram:
    dead = automaton.removed_states if removed else {}
    most = fold if len(automaton.states) + len(dead) <= fold or not dead else fold // 2
    states: dict[Hashable, State] = {}
    box: dict[int, int] = {}
    for texts in (automaton.states, dead):
        for group in fold_states(texts, most):
            box |= dict.fromkeys(group, group[0])
            states[group[0]] = _state(group, texts, automaton.accept, texts is dead)
    diagram = Diagram(automaton.name, box[automaton.start], states)
    caption, relaxes = cache(captions.caption), cache(captions.needs_task_rule)

    def kind(way: Transition) -> Kind:
        return "edit" if way.penalty or way.rules or relaxes(way.guard) else "plain"

    for way in automaton.transitions:
        lines, full = caption(way.guard, way.penalty, way.rules)
        diagram.arrow(box[way.source], box[way.target], kind(way)).ways[lines] = full
    for removal in automaton.removed if removed else ():
        way, why = removal.transition, removal.reason
        if way.source in box and way.target in box:
            lines, full = caption(way.guard, way.penalty, way.rules)
            grey = [line._replace(colour=MUTED) for line in lines if line.colour == INK]
            arrow = diagram.arrow(box[way.source], box[way.target], "removed")
            arrow.ways[*grey, *wrapped(f"({why})", 24, 4, MUTED, 10)] = f"{full}: {why}"
    if path is not None:
        diagram.visits = [diagram.start, *(box[way.target] for way in path)]
        for step, way in enumerate(path):
            lines, _ = caption(way.guard, way.penalty, way.rules)
            diagram.arrow(box[way.source], box[way.target], kind(way)).steps[lines].append(step)
    return diagram


def _state(group: list[int], texts: dict[int, str], accept: int, removed: bool) -> State:
    text = merged_text([texts[state] for state in group])
    lines = wrapped(abbreviated(text, 2 * _WIDTH + 6), _WIDTH, 5, MUTED if removed else INK)
    name = plural(len(group), "state") if group[1:] else f"state {group[0]}"
    lines.insert(0, Line(name, MUTED, 10))
    return State(lines, text, accept in group, removed, folded=len(group) > 1)


def _failures(artifact: Automata, paths: list[list[Transition]], run: Run) -> dict[int, str]:
    """Why a run fails, for each automaton with no edge for the letter, or else each unfinished."""
    if run.fails_at is None:
        return {}
    letter, stuck, unfinished = run.word[run.fails_at], [], []
    for index, (automaton, path) in enumerate(zip(artifact.automata, paths, strict=True)):
        state = path[-1].target if path else automaton.start
        if state != automaton.accept:
            unfinished.append(index)
            if not any(holds(way.guard.condition, letter) for way in automaton.leaving()[state]):
                stuck.append(index)
    seen = f"the letter {spell(letter)}" if letter else "the empty letter"
    why = "no edge takes" if stuck else "nothing can finish after"
    return dict.fromkeys(stuck or unfinished or [0], f"step {run.fails_at}: {why} {seen}")
