"""Rules as state diagrams."""

from collections.abc import Hashable

from twtlc.ir.base import number
from twtlc.ir.formula import Window, all_of, holds
from twtlc.ir.mission import Mission
from twtlc.ir.rules import Edit, LateRule, Machine, ReplaceRule
from twtlc.ir.text import plural, show
from twtlc.views.pictures.diagram import Diagram, Kind, State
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
        credit = show(all_of(literal.formula() for literal in edit.credit))
        effect = f"credit {credit} " * bool(edit.credit) + f"+{number(edit.penalty)}"
        lines = wrapped(show(edit.when), 24, 3)
        lines += wrapped(effect, 24, 3, EDIT, 11) if _kind(edit) == "edit" else []
        arrow = diagram.arrow(edit.source, edit.target, _kind(edit))
        arrow.ways[tuple(lines)] = f"when {show(edit.when)}: {effect}"
    if run and machine in run.machines:
        diagram.visits = [*run.states(machine)]
        paid = {s for r in run.reading.relaxations if r.rule == machine.text for s in r.steps}
        for step, ends in enumerate(zip(diagram.visits, diagram.visits[1:], strict=False)):
            fitting = [e for e in machine.edits if (e.source, e.target) == ends]
            kinds = {_kind(edit) for edit in fitting if holds(edit.when, run.word[step])}
            kind: Kind = "edit" if step in paid and "edit" in kinds else "plain"
            if kind in kinds:
                diagram.arrow(*ends, kind).steps.append(step)
    return diagram


def _kind(edit: Edit) -> Kind:
    return "edit" if edit.credit or edit.penalty else "plain"


def task_rule_diagram(rule: ReplaceRule | LateRule, mission: Mission) -> Diagram:
    """A task as it is written, and what the rule may turn it into."""
    before = mission.resolve(mission.tasks[rule.task])
    if isinstance(rule, ReplaceRule):
        after, price = show(rule.formula), "once"
    else:
        assert isinstance(before, Window)
        latest = f"{before.closes + 1}…" * (rule.steps > 1) + str(before.closes + rule.steps)
        after, price = f"[{show(before.body)}]^[{before.opens},{latest}]", "a step"
    texts = [show(before), after]
    states: dict[Hashable, State] = {n: State(wrapped(t, 30, 4), t) for n, t in enumerate(texts)}
    diagram = Diagram(rule.text, 0, states)
    caption = Line(f"+{number(rule.penalty)} {price}", EDIT, 11)
    diagram.arrow(0, 1, "edit").ways[caption,] = rule.text
    return diagram
