"""Rules as state diagrams."""

from collections.abc import Hashable
from itertools import pairwise

from twtlc.checker.sentences import condition_of
from twtlc.ir.base import number
from twtlc.ir.formula import Window, all_of, holds
from twtlc.ir.mission import Mission
from twtlc.ir.rules import Edit, LateRule, Machine, ReplaceRule
from twtlc.ir.text import plural, show
from twtlc.views.pictures.diagram import Caption, Diagram, Kind, State
from twtlc.views.pictures.runs import Run
from twtlc.views.pictures.style import EDIT, Line, wrapped


def machine_diagram(machine: Machine, run: Run | None) -> Diagram:
    """An edit machine, with the states that it takes in `run`."""
    states: dict[Hashable, State] = {
        name: State(wrapped(name, 18, 2), name, name in machine.accept) for name in machine.states()
    }
    limit = "" if machine.limit is None else f", at most {plural(machine.limit, 'time')}"
    diagram = Diagram(machine.text + limit, machine.start, states)
    for edit in machine.edits:
        arrow = diagram.arrow(edit.source, edit.target, _kind(edit))
        arrow.ways[_caption(edit)] = f"when {show(edit.when)}: {_effect(edit)}"
    if run and machine in run.machines:
        diagram.visits = [*run.states(machine)]
        paid = {s for r in run.reading.relaxations if r.rule == machine.text for s in r.steps}
        for step, ends in enumerate(pairwise(diagram.visits)):
            # A reading names states and paid steps, not edits; the cheapest that fits stands in.
            kind: Kind = "edit" if step in paid else "plain"
            between = (e for e in machine.edits if (e.source, e.target) == ends)
            fitting = [e for e in between if _kind(e) == kind and holds(e.when, run.word[step])]
            if taken := min(fitting, key=lambda each: each.penalty, default=None):
                diagram.arrow(*ends, kind).steps[_caption(taken)].append(step)
    return diagram


def _effect(edit: Edit) -> str:
    credit = show(all_of(condition_of(literal) for literal in edit.credit))
    return f"credit {credit} " * bool(edit.credit) + f"+{number(edit.penalty)}"


def _caption(edit: Edit) -> Caption:
    effect = wrapped(_effect(edit), 24, 3, EDIT, 11) if _kind(edit) == "edit" else []
    return *wrapped(show(edit.when), 24, 3), *effect


def _kind(edit: Edit) -> Kind:
    return "edit" if edit.credit or edit.penalty else "plain"


def task_rule_diagram(rule: ReplaceRule | LateRule, mission: Mission) -> Diagram:
    """A task as it is written, and what the rule may turn it into."""
    before = mission.resolve(mission.tasks[rule.task])
    if isinstance(rule, ReplaceRule):
        after, price = show(rule.formula), "once"
    elif not isinstance(before, Window):
        after, price = f"each window closes up to {plural(rule.steps, 'step')} later", "a step"
    else:
        latest = f"{before.closes + 1}…" * (rule.steps > 1) + str(before.closes + rule.steps)
        after, price = f"[{show(before.body)}]^[{before.opens},{latest}]", "a step"
    texts = [show(before), after]
    states: dict[Hashable, State] = {n: State(wrapped(t, 30, 4), t) for n, t in enumerate(texts)}
    diagram = Diagram(rule.text, 0, states)
    caption = Line(f"+{number(rule.penalty)} {price}", EDIT, 11)
    diagram.arrow(0, 1, "edit").ways[caption,] = rule.text
    return diagram
