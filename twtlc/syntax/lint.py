"""Warnings about what is legal but surely unmeant."""

from collections.abc import Iterable, Iterator

from twtlc.ir.formula import (
    And,
    Formula,
    Hold,
    Label,
    Not,
    Or,
    Task,
    Then,
    Window,
    children,
    walk,
)
from twtlc.ir.mission import Mission
from twtlc.ir.reach import reachable
from twtlc.ir.rules import LateRule, Machine, StepRule
from twtlc.ir.text import plural
from twtlc.sources.report import Report, code
from twtlc.syntax.conditions import can_hold
from twtlc.syntax.nesting import meanings, tasks_in
from twtlc.syntax.verify import conditions_of, credits_of


def used_tasks(mission: Mission, formulas: Iterable[Formula]) -> set[str]:
    """The tasks that `formulas` name, directly or through other tasks and their rules."""
    links = [(name, u.name) for name in mission.tasks for u in tasks_in(meanings(mission, name))]
    return reachable((use.name for use in tasks_in(formulas)), links)


def lint(mission: Mission, report: Report) -> None:
    """Warn about a mission that has no errors."""
    used = used_tasks(mission, [mission.formula])
    formulas = [mission.formula]
    formulas += [each for name in mission.tasks if name in used for each in meanings(mission, name)]
    _Windows(mission, report).soonest(mission.formula)
    possible = _possible_labels(mission, report)
    if possible is not None:
        _check_labels(mission, formulas, possible, report)
    read = {node.name for formula in formulas for node in walk(formula) if isinstance(node, Label)}
    for rule in mission.rules:
        if isinstance(rule, StepRule):
            why = _why_idle(rule, mission, read, possible)
        elif isinstance(rule, Machine):
            why = _check_machine(rule, read, possible, report)
        else:
            why = "" if rule.task in used else f"the mission does not use task {code(rule.task)}"
        if why:
            report.warn(rule.span, f"this rule can never apply: {why}", "correct it or remove it")


class _Windows:
    """Finds the windows that are too short for what is in them."""

    def __init__(self, mission: Mission, report: Report) -> None:
        self.mission = mission
        self.report = report
        self.tasks: dict[str, int] = {}

    def soonest(self, formula: Formula, late: int = 0) -> int:
        """A number of steps after its start before which `formula` cannot finish."""
        if isinstance(formula, Task):
            if (name := formula.name) not in self.tasks:
                rules = self.mission.task_rules.get(name, ())
                late = max([late, *(rule.steps for rule in rules if isinstance(rule, LateRule))])
                self.tasks[name] = min(
                    [self.soonest(f, late) for f in meanings(self.mission, name)]
                )
            return self.tasks[name]
        inner = [self.soonest(child) for child in children(formula)]
        match formula:
            case Hold(duration):
                return duration
            case Window(body, opens, closes):
                if (finish := opens + inner[0]) > closes + late:
                    what = "hold" if isinstance(body, Hold) else "formula"
                    has = f"needs {plural(inner[0] + 1, 'step')} and has {closes - opens + 1:,}"
                    message = f"this window is too short: the {what} in it {has}"
                    self.report.warn(formula.span, message, f"close it at step {finish} or later")
                    return 0  # so that the windows around it are not blamed too
                return finish
            case Then():
                return sum(inner) + len(inner) - 1
            case And():
                return max(inner)
            case Or():
                return min(inner)
        return 0


def _possible_labels(mission: Mission, report: Report) -> set[str] | None:
    """The labels that some robot can reach; None with no world or no team."""
    if not (world := mission.world):
        return None
    if not mission.team:
        fix = "add a team before planning, such as `robots 1 at PLACE`"
        report.warn(None, "the mission has a world but no robots", fix)
        return None
    places = reachable(
        (group.place for group in mission.team), ((e.source, e.target) for e in world.edges)
    )
    return {label for label, at in world.labels.items() if not places.isdisjoint(at)}


def _check_labels(
    mission: Mission, formulas: list[Formula], possible: set[str], report: Report
) -> None:
    """Warn once about each label that is asked for, out of reach, and credited by no rule."""
    credited = {x.label for r in mission.rules for c in credits_of(r) for x in c if x.positive}
    settled = possible | credited
    for label in _asked_for(formulas):
        if label.name not in settled and mission.world and type(label) is Label:
            settled.add(label.name)
            somewhere = mission.world.labels[label.name]
            why = "no edges lead there from a start" if somewhere else "it is at no open place"
            message = f"no robot can reach label {code(label.name)}: {why}"
            report.warn(label.span, message, "check its places and the edges, or add a rule for it")


def _asked_for(formulas: list[Formula]) -> Iterator[Label]:
    stack = [(formula, True) for formula in reversed(formulas)]
    while stack:
        node, positive = stack.pop()
        if isinstance(node, Label) and positive:
            yield node
        stack.extend((child, positive ^ isinstance(node, Not)) for child in children(node)[::-1])


def _why_idle(rule: StepRule, mission: Mission, read: set[str], possible: set[str] | None) -> str:
    if rule.limit == 0:
        return "its limit is 0"
    if len(rule.when) > (steps := mission.horizon() + 1):
        return f"it covers {len(rule.when):,} steps, and the mission lasts {steps:,} at most"
    if not all(can_hold(when, possible) for when in conditions_of(rule)):
        return "its right side can never be observed"
    return _why_unread(rule, read)


def _why_unread(rule: StepRule | Machine, read: set[str]) -> str:
    unread = read.isdisjoint(x.label for credit in credits_of(rule) for x in credit)
    return "it credits no label that the mission reads" if unread else ""


def _check_machine(
    machine: Machine, read: set[str], possible: set[str] | None, report: Report
) -> str:
    """Warn about states that are never entered, and say why the machine is idle if it is."""
    live = [(e.source, e.target) for e in machine.edits if can_hold(e.when, possible)]
    entered = reachable([machine.start], live)
    for state in machine.states():
        if state not in entered:
            message = f"machine {code(machine.text)} can never enter state {code(state)}"
            fix = "check the state's spelling, and the conditions on the way to it"
            report.warn(machine.span, message, fix)
    # A machine that credits nothing still has a use: it forbids words, or charges for them.
    return _why_unread(machine, read) if any(credits_of(machine)) else ""
